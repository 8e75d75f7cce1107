"""The Python packages that the core needs, and which of them this QGIS lacks.

No package is imported to find out, which keeps the start of QGIS quick.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata
from importlib.util import find_spec

from ..text import tr


@dataclass(frozen=True)
class Package:
    name: str
    least: str
    optional: bool = False  # Only some inputs or outputs need it.
    bound_to_qgis: bool = False  # QGIS's own modules use it, and a second copy would crash them.


PACKAGES = (
    Package("numpy", "1.24", bound_to_qgis=True),
    Package("pyproj", "3.4", bound_to_qgis=True),
    Package("scipy", "1.11"),
    Package("shapely", "2"),
    Package("pandas", "2.2"),
    Package("geopandas", "1"),
    Package("pyogrio", "0.10"),
    Package("matplotlib", "3.6", optional=True),
    Package("openpyxl", "3", optional=True),
    Package("laspy", "2.4", optional=True),
    Package("lazrs", "0.5", optional=True),
)


def lacking() -> list[Package]:
    """Those that are absent or too old."""
    return [package for package in PACKAGES if not _is_present(package)]


def has_package(name: str) -> bool:
    """True too for any name that is not in `PACKAGES`."""
    return all(_is_present(package) for package in PACKAGES if package.name == name)


def missing_packages() -> str:
    """What to do before any tool can run, or nothing."""
    needed = [package for package in PACKAGES if not package.optional and not _is_present(package)]
    if not needed:
        return ""
    sentence = tr("Field Drain needs Python packages that this QGIS lacks: {packages}.")
    return f"{sentence.format(packages=listed(needed))} {how_to_install()}"


def how_to_install() -> str:
    return tr("In the QGIS desktop, choose Plugins > Field Drain > Install Python packages.")


def listed(packages: Iterable[Package]) -> str:
    newer = tr("{package} {version} or later")
    return ", ".join(
        newer.format(package=package.name, version=package.least) if installed_version(package.name) else package.name
        for package in packages
    )


def installed_version(name: str) -> str:
    """Nothing where the package is absent, or is in a bundle that leaves out the records of versions."""
    try:
        return (metadata.version(name) or "") if find_spec(name) else ""
    except (ImportError, ValueError):
        return ""


def numbers(version: str) -> tuple[int, ...]:
    """The leading numbers of a version. None for one that says nothing, such as "0+unknown"."""
    match = re.match(r"\d+(\.\d+)*", version)
    found = tuple(map(int, match[0].split("."))) if match else ()
    return found if any(found) else ()


def _is_present(package: Package) -> bool:
    try:
        if find_spec(package.name) is None:
            return False
    except (ImportError, ValueError):
        return False
    version = numbers(installed_version(package.name))
    return not version or version >= numbers(package.least)
