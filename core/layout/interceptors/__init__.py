"""Seepage from outside the drained land, and the drains that cut it off."""
