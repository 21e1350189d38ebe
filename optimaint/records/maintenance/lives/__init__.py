"""From typed rows to lives, as a reading says. Nothing here guesses."""
