"""The tools that get a DEM and a soil map ready."""
