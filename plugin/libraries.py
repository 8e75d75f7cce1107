"""The Python packages that the core needs, and what to tell a user whose QGIS lacks one."""

from importlib import metadata
from importlib.util import find_spec

_PACKAGES = ("numpy", "scipy", "shapely", "pandas", "geopandas", "pyogrio", "pyproj", "matplotlib", "openpyxl")
_LEAST_MAJOR_VERSION = {"shapely": 2, "geopandas": 1}


def missing_packages() -> str:
    """What to install, or nothing. No package is imported to find out, which keeps the start of QGIS quick."""
    needed = [need for name in _PACKAGES if (need := _need(name))]
    if not needed:
        return ""
    return (
        f"Field Drain needs Python packages that this QGIS lacks: {', '.join(needed)}. Install them for the Python of "
        "QGIS (with OSGeo4W Setup on Windows, or your package manager or pip elsewhere), and restart QGIS."
    )


def _need(name: str) -> str:
    least = _LEAST_MAJOR_VERSION.get(name)
    wanted = f"{name} {least} or later" if least else name
    try:
        if find_spec(name) is None:
            return wanted
        return wanted if least and int(metadata.version(name).partition(".")[0]) < least else ""
    except metadata.PackageNotFoundError:  # It is there, in a bundle that leaves out the records of versions.
        return ""
    except ImportError:
        return wanted
