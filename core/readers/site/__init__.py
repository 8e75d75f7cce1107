"""A field with all that the designer marks in and around it."""
