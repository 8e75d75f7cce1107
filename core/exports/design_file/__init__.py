"""The GeoPackage of a design, with its styles."""
