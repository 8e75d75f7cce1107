"""QGIS's layers to and from the core."""
