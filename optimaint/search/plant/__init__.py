"""The search for a model of many pieces: each alone, then prices, and then teams."""
