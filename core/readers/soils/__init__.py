"""Soil maps, soil tables and soil surveys."""
