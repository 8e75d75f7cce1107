"""The tools that make, change, check and hand over a plan."""
