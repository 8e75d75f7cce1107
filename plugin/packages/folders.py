"""Where installed packages lie in the profile, and how Python comes to find them."""

import importlib
import platform
import sys
from pathlib import Path

from qgis.core import QgsApplication

from .libraries import PACKAGES, installed_version, numbers


def _own_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()).absolute() / "fielddrain"


def wheel_folder() -> Path:
    """Where a user without a network puts the downloaded packages."""
    return _own_folder() / "wheels"


def package_folder() -> Path:
    """It holds a numbered folder for each installation. After an upgrade of Python or numpy, those no longer fit."""
    numpy = ".".join(map(str, numbers(installed_version("numpy"))[:2]))
    return _own_folder() / "packages" / f"{sys.implementation.cache_tag}-{platform.machine()}-numpy{numpy}"


def installations() -> list[Path]:
    """From the first to the latest."""
    found = [folder for folder in package_folder().glob("*") if folder.name.isdecimal()]
    return sorted(found, key=lambda folder: int(folder.name))


def next_installation() -> Path:
    return package_folder() / str(max((int(folder.name) for folder in installations()), default=0) + 1)


def use_installed_packages() -> None:
    for folder in installations():
        if str(folder) not in sys.path:
            sys.path.insert(0, str(folder))
            _forget_replaced(folder)
    importlib.invalidate_caches()


def _forget_replaced(folder: Path) -> None:
    """QGIS itself, or another plugin, may have imported the system's older release already."""
    replaced = {package.name for package in PACKAGES if (folder / package.name).is_dir()}
    for name in [name for name in sys.modules if name.partition(".")[0] in replaced]:
        del sys.modules[name]
