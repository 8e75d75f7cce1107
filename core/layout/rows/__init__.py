"""Patterns of rows, and what laterals along them would gain."""
