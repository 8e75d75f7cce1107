"""Where the pipes go, in plan."""
