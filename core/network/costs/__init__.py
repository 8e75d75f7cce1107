"""Prices, quantities and what a network costs."""
