"""Writing files of each general format, so that a failure loses nothing."""
