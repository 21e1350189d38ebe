"""Which column plays which part, and what its entries may mean."""
