"""Clicking, drawing and dragging on the map."""
