"""From routes in plan to pipes with levels, sizes and walls."""
