"""The docked panel: a module for each step, and the parts that they share."""
