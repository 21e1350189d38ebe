"""Life laws, and the trend of repaired items."""
