"""Tables, charts and maps of the water: simulated, calibrated or steady."""
