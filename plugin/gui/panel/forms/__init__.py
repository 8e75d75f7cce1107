"""The windows that the panel opens."""
