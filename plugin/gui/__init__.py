"""What only the QGIS desktop needs: menu, dialog widgets, print layout and profile panel."""
