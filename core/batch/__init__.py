"""Designing many fields: which are still to do, who does them, and the summary."""
