"""The site as the layout sees it: where pipes may lie, and what they may drain into."""
