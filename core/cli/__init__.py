"""The `fielddrain` command."""
