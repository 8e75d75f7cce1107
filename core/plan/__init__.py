"""A finished design: its model, its summary, and the layers of its file."""
