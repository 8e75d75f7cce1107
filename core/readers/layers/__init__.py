"""Vector layers: their files, their shapes and where they lie."""
