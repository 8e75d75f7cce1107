"""The tools that work out a spacing or a flow from the equations alone."""
