"""From settings to tables, through the compiled rules, and back to metrics."""
