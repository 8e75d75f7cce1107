"""Which releases suit the libraries of this QGIS."""

import re
from collections.abc import Iterable, Sequence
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
# By the version of Python, the first release that has wheels for it. Flatpak builds an older numpy from its source.
_FIRST_WHEELS: dict[tuple[int, ...], dict[str, str]] = {
    (3, 11): {"numpy": "1.23.2", "pyproj": "3.4"},
    (3, 12): {"numpy": "1.26", "pyproj": "3.6.1"},
    (3, 13): {"numpy": "2.1", "pyproj": "3.7"},
    (3, 14): {"numpy": "2.3.2", "pyproj": "3.7.2"},
}
# Later releases of these, and of what they bring, need numpy 2, or are not known to do without it.
_WITH_NUMPY_1 = {
    "scipy": ("scipy<1.18",),
    "shapely": ("shapely<2.3",),
    "pandas": ("pandas<3.1",),
    "geopandas": ("geopandas<1.2",),
    "pyogrio": ("pyogrio<0.14",),
    "matplotlib": ("matplotlib<3.12", "contourpy<1.4"),
    "laspy": ("laspy<2.8",),
}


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


def offline_requirements(packages: Sequence[Package], own: dict[str, str], python: tuple[int, ...]) -> list[str]:
    """For `pip download` on another computer, which fails if it is asked for a release that has no wheel.

    Where it cannot be held to this numpy, it must be kept from releases that need a newer one.
    """
    first_wheels = _FIRST_WHEELS.get(python, _FIRST_WHEELS[max(_FIRST_WHEELS)])
    nameable = {
        name: own[name] if re.fullmatch(r"[\d.]+", own[name]) and numbers(own[name]) >= numbers(first) else ""
        for name, first in first_wheels.items()
    }
    wanted = [*held(nameable), *requirements(packages, own)]
    if not nameable["numpy"] and numbers(own["numpy"])[:1] == (1,):
        wanted += [limit for package in packages for limit in _WITH_NUMPY_1.get(package.name, ())]
    return wanted
