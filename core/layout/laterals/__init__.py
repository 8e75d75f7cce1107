"""Laterals: the land on each side of a main, and the rows that are placed on it."""
