"""The steps by which `read_named` picks a few columns out of a table."""
