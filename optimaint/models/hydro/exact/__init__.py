"""Costs without simulation, and the best policy of any form."""
