"""The weather, and what crops, snow and frost make of it."""
