"""The rules that a plan must keep, and checking it against them."""
