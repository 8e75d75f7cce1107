"""Drawing and changing the pipes of the current plan."""
