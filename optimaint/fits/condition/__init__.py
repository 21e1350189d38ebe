"""Bands of condition, and the moves between them."""
