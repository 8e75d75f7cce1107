"""The steady water table under a whole plan."""
