"""A fleet taken apart for a search: each component alone, and prices for what they share."""
