"""What every drawing and list shows alike: units, colours and the land around the pipes."""
