"""The three ways to a design: laying out a site, grading a drawing, and laying one block again."""
