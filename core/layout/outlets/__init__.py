"""Where the water leaves: outlets that the designer did not place, and advice on them all."""
