"""The parts of a step that deal with one thing: a drawn input, the plans, or what is known of one."""
