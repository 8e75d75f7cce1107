"""Moved to `structure_kinds/lift_station.py`."""

from ..structure_kinds.lift_station import SUMP_DRAWDOWN

__all__ = ["SUMP_DRAWDOWN"]
