"""From a table to a reading of it. Every rule of thumb is here."""
