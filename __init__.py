"""Field Drain: subsurface drainage design from a soil map and a DEM."""
