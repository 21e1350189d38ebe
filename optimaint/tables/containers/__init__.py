"""Each way in which a table is stored, turned into rows of cells."""
