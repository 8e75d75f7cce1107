"""The drainage core. It never imports QGIS, and works in metres and days. Only `api` is public."""
