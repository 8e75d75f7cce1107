"""The ground, soils and outlets of one field: checked once, then trusted."""
