"""Files in, a module for each format."""
