"""The compiled rules, numbered as in docs/fleet.md."""
