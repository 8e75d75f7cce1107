"""The pipe tree: grading, sizing, inspection and quantities."""
