"""What is done with the best policy: bounds, limits, plainness, rounding and curves."""
