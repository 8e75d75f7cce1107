"""What a user can do by hand on this system, when the button cannot install the packages."""

import platform
import sys
from collections.abc import Sequence
from pathlib import Path

from ..text import tr
from .libraries import Package

# By the family of Linux: the command that installs, and how the names of Python packages begin.
_MANAGERS = {
    "debian": ("sudo apt install", "python3-"),
    "fedora": ("sudo dnf install", "python3-"),
    "suse": ("sudo zypper install", "python3-"),
    "arch": ("sudo pacman -S", "python-"),
}
_TOO_OLD = {"bookworm", "noble"}  # Debian 12 and Ubuntu 24.04, whose geopandas is older than 1.
_ONLY_FROM_PIP = {"laspy", "lazrs"}


def connect() -> str:
    return tr("Connect to the internet, and try again. A proxy is taken from Settings > Options > Network.")


def newer_qgis() -> str:
    return tr("Install the current official release of QGIS for this system, and try again.")


def get_pip() -> str:
    return _system_steps(["pip"], tr("Or get pip:"), tr("Then try again.")) or newer_qgis()


def from_the_system(packages: Sequence[Package]) -> str:
    """Nothing where the system has no fit releases of them."""
    is_old = _linux().get("VERSION_CODENAME") in _TOO_OLD
    if is_old and any(not (package.optional or package.bound_to_qgis) for package in packages):
        return ""
    names = [package.name for package in packages if package.name not in _ONLY_FROM_PIP]
    return _system_steps(names, tr("To take them from where QGIS came from:"), tr("Then start QGIS again."))


def without_network(requirements: Sequence[str], folder: Path) -> str:
    options = [f"--python-version {sys.version_info.major}.{sys.version_info.minor}"]
    options += [f"--platform {tag}" for tag in _platform_tags()]
    # pandas needs tzdata on Windows, which pip would not know on another system.
    names = " ".join(f'"{name}"' for name in (*requirements, "tzdata", "pip"))
    command = f"python -m pip download --dest wheels --only-binary=:all: {' '.join(options)} {names}"
    return tr(
        "To install without a network, run this on any computer that has one, and Python:\n    {command}\n"
        "Copy its folder wheels to this place, and try again:\n    {folder}\n"
        "Do not use pip install yourself: it can replace numpy, which breaks QGIS."
    ).format(command=command, folder=folder)


def _system_steps(names: Sequence[str], opening: str, closing: str) -> str:
    if not names:
        return ""
    if platform.system() == "Windows":
        action = tr("Close QGIS, start OSGeo4W Setup from the Start menu, choose Advanced Install, and select {names}.")
        return f"{opening} {action.format(names=', '.join(f'python3-{name}' for name in names))} {closing}"
    release = _linux()
    for family in f"{release.get('ID', '')} {release.get('ID_LIKE', '')}".split():
        if family in _MANAGERS:
            command, start = _MANAGERS[family]
            return f"{opening}\n    {command} {' '.join(start + name for name in names)}\n{closing}"
    return ""


def _linux() -> dict[str, str]:
    try:
        return platform.freedesktop_os_release() if platform.system() == "Linux" else {}
    except OSError:
        return {}


def _platform_tags() -> list[str]:
    machine = platform.machine().lower()
    if platform.system() == "Windows":
        return [f"win_{machine}"]
    if platform.system() == "Darwin":
        return [f"macosx_{platform.mac_ver()[0].partition('.')[0]}_0_{machine}"]
    return [f"manylinux_2_28_{machine}", f"manylinux2014_{machine}"]
