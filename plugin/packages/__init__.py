"""Installing Python packages into the QGIS profile. Nothing outside the profile is ever changed."""
