"""The tools that take drains through a weather record."""
