"""Fitting the simulation to wells and drain flow."""
