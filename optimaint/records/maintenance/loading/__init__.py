"""From the cells of a table to typed rows, as a reading says. Nothing here guesses."""
