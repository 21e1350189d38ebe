"""From registers, fits and weather files to settings."""
