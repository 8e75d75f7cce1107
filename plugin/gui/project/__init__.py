"""What the panel keeps in a QGIS project: inputs, settings, plans and their layers."""
