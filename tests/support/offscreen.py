"""A pytest plugin, because pytest-qgis starts QGIS before any conftest.py is read."""

import os

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Each core has a test of its own already.
