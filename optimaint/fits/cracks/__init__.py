"""Laws of crack growth."""
