"""The water table that a design gives: map, daily simulation and calibration."""
