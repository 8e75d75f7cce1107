"""Weather, well readings and drain flow."""
