"""The windows beside the panel."""
