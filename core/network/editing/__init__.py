"""Lines that a designer drew or moved, joined into a network."""
