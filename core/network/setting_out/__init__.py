"""Pipes as a crew stakes and lays them."""
