"""The steps of the panel, from the field to the hand-over."""
