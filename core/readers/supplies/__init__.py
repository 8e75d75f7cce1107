"""The supplier's lists: pipe sizes and prices."""
