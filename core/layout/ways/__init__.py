"""Where a main can go from the outlets, and how deep."""
