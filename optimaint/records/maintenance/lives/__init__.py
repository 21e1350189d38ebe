"""From a table and its reading to lives. Nothing here guesses."""
