"""Mains: their routes, and the flow, size and depth that a route brings with it."""
