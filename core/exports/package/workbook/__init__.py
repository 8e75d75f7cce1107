"""The sheets of quantities.xlsx."""
