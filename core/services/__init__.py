"""Public services for a field's heights, soils and weather. Nothing else in the core uses a network."""
