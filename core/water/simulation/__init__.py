"""The water table and the drain flow from day to day."""
