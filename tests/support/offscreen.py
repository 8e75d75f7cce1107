"""A pytest plugin, because pytest-qgis starts QGIS before any conftest.py is read."""

import os

os.environ["QT_QPA_PLATFORM"] = "offscreen"
