"""Asset registers: the parts in service, with their ages and states."""
