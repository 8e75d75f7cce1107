"""Design files, and drains that were drawn by hand."""
