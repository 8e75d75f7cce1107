"""The folder that a contractor prices and installs from, a module for each format."""
