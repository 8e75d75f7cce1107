"""Files out, a module for each format."""
