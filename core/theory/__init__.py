"""Drainage equations as pure functions over arrays."""

from ..arrays import Floats

Values = float | Floats
"""A number, or an array that broadcasts with the other arguments."""
