"""Set before any test module, or QGIS, is loaded."""

import os

os.environ["QT_QPA_PLATFORM"] = "offscreen"
