"""What a tool declares, and how any tool is run."""
