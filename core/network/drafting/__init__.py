"""Drawing by hand: what a new line meets, how far it can run, and grading only what an edit affects."""
