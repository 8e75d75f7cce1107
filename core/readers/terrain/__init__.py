"""DEMs: tiles, height units and holes."""
