"""Which releases suit the libraries of this QGIS."""

from collections.abc import Iterable
from importlib import import_module

from osgeo import gdal
from qgis.core import Qgis

from .libraries import PACKAGES, Package, numbers

# A library of QGIS, the version below which it counts as old, and the first release of a package that is then unfit.
_LIMITS = (
    # On Linux, a wheel that runs inside QGIS calls the GEOS and GDAL of QGIS, not those that it brings.
    ("geos", "3.12", "shapely", "2.1"),
    ("gdal", "3.7", "pyogrio", "0.14"),
    # pip would find these out itself, but by downloading every newer release in turn.
    ("numpy", "1.26", "scipy", "1.16"),
    ("numpy", "1.26", "pandas", "3"),
    ("numpy", "1.25", "matplotlib", "3.11"),
    ("pyproj", "3.5", "geopandas", "1.1"),
)


def own_versions() -> dict[str, str]:
    bound = {package.name: import_module(package.name).__version__ for package in PACKAGES if package.bound_to_qgis}
    return bound | {"geos": Qgis.geosVersion(), "gdal": gdal.VersionInfo("RELEASE_NAME")}


def requirements(packages: Iterable[Package], own: dict[str, str]) -> list[str]:
    """For pip. `own` holds the versions of QGIS's libraries."""
    unfit = {name: first for library, old, name, first in _LIMITS if () < numbers(own[library]) < numbers(old)}
    return [
        f"{package.name}>={package.least}" + (f",<{unfit[package.name]}" if package.name in unfit else "")
        for package in packages
    ]


def held(own: dict[str, str]) -> list[str]:
    """What pip must leave as it is."""
    bound = [package.name for package in PACKAGES if package.bound_to_qgis]
    return [f"{name}=={own[name]}" for name in bound if numbers(own[name])]
