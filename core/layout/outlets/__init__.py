"""Where the water leaves: what gravity reaches, and outlets that the designer did not place."""
