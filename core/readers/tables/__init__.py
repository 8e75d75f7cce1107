"""Plain tables and their cells: text, numbers, dates and columns."""
