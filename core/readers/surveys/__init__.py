"""Survey points and point clouds."""
