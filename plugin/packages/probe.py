"""Run by another Python, with the names of new packages: it fails unless they work beside the libraries of QGIS."""

import os
import sys
from importlib import import_module


def main(names: list[str]) -> None:
    if sys.platform == "linux":  # As in the QGIS programs, whose GEOS and GDAL come before those in a wheel.
        flags = sys.getdlopenflags()
        sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)
        import_module("osgeo.gdal")
        sys.setdlopenflags(flags)
    for name in names:
        import_module(name)
    if {"shapely", "pandas", "geopandas", "pyogrio"} & set(names):
        import geopandas
        import shapely

        square = shapely.from_wkb(shapely.box(0, 0, 2, 2).wkb)
        geopandas.GeoDataFrame(geometry=[square], crs="EPSG:32616").to_file("probe.gpkg", engine="pyogrio")
        if geopandas.read_file("probe.gpkg", engine="pyogrio").area.sum() != square.area:
            sys.exit("A shape changed on its way through a GeoPackage.")


if __name__ == "__main__":
    main(sys.argv[1:])
