"""The parts of a step that deal with one thing: a block, a level, a main or the plans."""
