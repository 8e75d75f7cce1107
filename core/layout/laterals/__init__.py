"""Laterals: the bearing of their rows, their blocks, and where each one ends."""
