"""The lines of a plan, and how much of each is laid."""
