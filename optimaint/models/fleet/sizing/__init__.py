"""Rough figures that size a search and a simulation. None is ever reported."""
