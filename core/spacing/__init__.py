"""From soil rows and the designer's criteria to a spacing for each row."""
