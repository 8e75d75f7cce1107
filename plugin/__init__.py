"""Field Drain in QGIS: layers to and from the core. It holds no hydrology, and loads without numpy or geopandas."""

import sys

if sys.version_info < (3, 11):  # noqa: UP036 (QGIS does not check this, and the core would fail without a reason)
    raise ImportError("Field Drain needs a QGIS with Python 3.11 or later. Install a current release of QGIS.")
