"""The probability of detection."""
