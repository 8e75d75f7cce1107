"""Whether new packages work beside the libraries of QGIS. Another Python runs this as a program, with their names."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

_SPOILT = "A shape changed on its way through a GeoPackage."  # For a log, which is not translated.


def try_packages(names: Sequence[str], scratch: Path) -> None:
    """Raises unless they work."""
    for name in names:
        import_module(name)
    if {"shapely", "pandas", "geopandas", "pyogrio"} & set(names):
        import geopandas
        import shapely

        file = scratch / "probe.gpkg"
        square = shapely.from_wkb(shapely.box(0, 0, 2, 2).wkb)
        geopandas.GeoDataFrame(geometry=[square], crs="EPSG:32616").to_file(file, engine="pyogrio")
        if geopandas.read_file(file, engine="pyogrio").area.sum() != square.area:
            raise RuntimeError(_SPOILT)


def _load_gdal_as_qgis_does() -> None:
    """On Linux, the GEOS and GDAL of the QGIS programs come before those in a wheel."""
    flags = sys.getdlopenflags()
    sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)
    import_module("osgeo.gdal")
    sys.setdlopenflags(flags)


if __name__ == "__main__":
    if sys.platform == "linux":
        _load_gdal_as_qgis_does()
    try_packages(sys.argv[1:], Path())
