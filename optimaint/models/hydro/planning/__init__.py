"""A policy at work: advice, the crew's table, the budget and the seasons."""
