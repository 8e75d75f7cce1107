"""Drainage equations as pure functions over arrays."""
