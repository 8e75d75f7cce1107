"""Trying new packages before they are kept."""

import platform
import shutil
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

from ...core.progress import Progress
from . import probe
from .folders import next_installation, use_installed_packages
from .programs import ProgramOutcome, Workshop


def keep_if_working(
    ready: Path, names: Sequence[str], python: str, workshop: Workshop, progress: Progress
) -> ProgramOutcome:
    """Makes `ready` the latest installation. A separate Python tries it first, because a bad one may crash QGIS."""
    outcome = workshop.run([python, "-P", probe.__file__, *names], progress, first_on_path=ready)
    if not (outcome.ok or _proves_nothing(outcome)):
        return outcome
    progress(1.0)  # The last chance to cancel.
    installation = ready.rename(next_installation())
    if not outcome.ok:
        return _try_in_qgis(installation, names, workshop.folder)
    use_installed_packages()
    return outcome


def _proves_nothing(failure: ProgramOutcome) -> bool:
    """The separate Python in the macOS bundle refuses any compiled module that was signed by others, which QGIS loads.

    A package may put its own words in place of the system's, so there any failure proves nothing.
    """
    return platform.system() == "Darwin" or "different Team IDs" in failure.output


def _try_in_qgis(installation: Path, names: Sequence[str], scratch: Path) -> ProgramOutcome:
    """Where they are to stay, since a compiled module cannot be loaded twice. If they fail, they are taken away."""
    before = dict(sys.modules)
    use_installed_packages()
    try:
        probe.try_packages(names, scratch)
    except Exception:
        output = traceback.format_exc()
    else:
        return ProgramOutcome(True, "")
    for name in sys.modules.keys() - before.keys():
        if Path(getattr(sys.modules[name], "__file__", None) or "").is_relative_to(installation):
            del sys.modules[name]
    sys.modules.update(before)
    sys.path.remove(str(installation))
    shutil.rmtree(installation, ignore_errors=True)
    return ProgramOutcome(False, output)
