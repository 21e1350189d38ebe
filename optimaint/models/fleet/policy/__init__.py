"""The decisions, their ranges, and one policy."""
