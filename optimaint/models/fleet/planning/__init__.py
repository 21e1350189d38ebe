"""From today: the jobs that are due, the budget and the calendar file."""
