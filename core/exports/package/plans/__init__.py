"""The sheets of plans.pdf."""
