"""One installation: plan it against what QGIS has, unpack it in a scratch folder, try it, and only then use it."""

import json
import shutil
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ...core.errors import FieldDrainError
from ...core.progress import Progress
from ..text import tr
from . import steps
from .folders import package_folder, wheel_folder
from .libraries import PACKAGES, Package, has_package, listed
from .programs import ProgramOutcome, Workshop, find_pip, find_python
from .trial import keep_if_working
from .versions import held, offline_requirements, own_versions, requirements

_SCRATCH = "unfinished-"
_ABANDONED = 6 * 3600  # seconds. A younger scratch folder may be that of another QGIS.
_INSTALL = ("install", "--only-binary=:all:", "--no-user", "--no-input", "--progress-bar=off", "--retries=1")
_LINES_SHOWN = 8


class InstallError(FieldDrainError):
    """The message has several paragraphs, with commands to copy."""


def install(packages: Sequence[Package], progress: Progress, proxy: Mapping[str, str] | None = None) -> None:
    """Afterwards they can be imported. If this raises, nothing has changed. `proxy` holds environment variables."""
    if bound := [package for package in packages if package.bound_to_qgis]:
        cause = tr("{packages} must come with QGIS itself, because a second copy would crash it.")
        raise _failure(cause.format(packages=listed(bound)), steps.from_the_system(bound) or steps.newer_qgis())
    home = package_folder()
    try:
        home.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(home)
        with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=home, ignore_cleanup_errors=True) as scratch:
            _install(packages, Workshop(Path(scratch), proxy or {}), progress)
    except OSError as error:
        cause = tr("Nothing can be written in {folder}: {reason}. Make room there, or allow writing, and try again.")
        raise _failure(cause.format(folder=home, reason=error.strerror or error)) from None
    finally:
        with suppress(OSError):
            home.rmdir()  # Only if it is empty.


def _install(packages: Sequence[Package], workshop: Workshop, progress: Progress) -> None:
    own = own_versions()
    wheels = wheel_folder()
    by_system = steps.from_the_system(packages)
    by_hand = steps.without_network(offline_requirements(packages, own, sys.version_info[:2]), wheels)

    progress(0.0, tr("Looking for pip"))
    if not (python := find_python(workshop, progress)):
        raise _failure(tr("The Python program of this QGIS cannot be found."), by_system or steps.newer_qgis())
    if not (pip := find_pip(python, wheels, workshop, progress.part(0.03, 0.1))):
        cause = tr("This QGIS has no pip 22.2 or later, and none could be fetched.")
        raise _failure(cause, steps.connect(), steps.get_pip(), by_system, by_hand)

    # Planned apart, because pip overlooks what is installed when it has a target, and would bring a second numpy.
    (workshop.folder / "held.txt").write_text("\n".join(held(own)))
    planning = ["--dry-run", "--report=plan.json", "--constraint=held.txt", *requirements(packages, own)]
    sources = [["--no-index", "--find-links", str(wheels)]] if any(wheels.glob("*.whl")) else []
    for source in (*sources, ["--timeout=20"]):
        if (outcome := workshop.run([*pip, *_INSTALL, *source, *planning], progress.part(0.1, 0.4))).ok:
            break
    else:
        raise _failure(tr("The packages could not be downloaded."), steps.connect(), by_system, by_hand, _said(outcome))

    releases = _planned(workshop.folder / "plan.json", packages)
    ready = workshop.folder / "ready"
    ready.mkdir()
    for done, release in enumerate(releases):
        command = [*pip, *_INSTALL, *source, "--no-deps", "--no-warn-script-location", "--target=ready", release]
        if not (outcome := workshop.run(command, progress.part(0.4 + 0.5 * done / len(releases), 0.9))).ok:
            cause = tr("{package} could not be unpacked. Check the network and the room on the disk, and try again.")
            raise _failure(cause.format(package=release), by_system, by_hand, _said(outcome))

    progress(0.9, tr("Trying the packages"))
    names = [package.name for package in packages]
    if not (outcome := keep_if_working(ready, names, python, workshop, progress.part(0.9, 1.0))).ok:
        raise _failure(tr("The packages do not work with this QGIS."), by_system or steps.newer_qgis(), _said(outcome))


def _planned(report: Path, packages: Sequence[Package]) -> list[str]:
    """Without what QGIS has already, which pip does not see where a version is not recorded."""
    present = {package.name for package in PACKAGES if package not in packages and has_package(package.name)}
    planned = [item["metadata"] for item in json.loads(report.read_text("utf-8"))["install"]]
    return [f"{item['name']}=={item['version']}" for item in planned if item["name"].lower() not in present]


def _clear_abandoned(home: Path) -> None:
    for folder in home.glob(f"{_SCRATCH}*"):
        if time.time() - folder.stat().st_mtime > _ABANDONED:
            shutil.rmtree(folder, ignore_errors=True)


def _said(outcome: ProgramOutcome) -> str:
    return "\n".join([tr("The last lines of its log:"), *outcome.output.splitlines()[-_LINES_SHOWN:]])


def _failure(cause: str, *paragraphs: str) -> InstallError:
    return InstallError("\n\n".join([f"{cause} {tr('Nothing was installed.')}", *filter(None, paragraphs)]))
