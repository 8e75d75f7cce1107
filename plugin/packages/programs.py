"""Finding and running the Python of QGIS, and a pip for it."""

import os
import shutil
import subprocess  # nosec B404
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...core.progress import Progress

_POLL = 0.05  # seconds


@dataclass(frozen=True)
class ProgramOutcome:
    ok: bool
    output: str


@dataclass(frozen=True)
class Workshop:
    """A scratch folder in which programs run. They see the packages that QGIS sees."""

    folder: Path
    variables: Mapping[str, str]

    def run(self, command: list[str], progress: Progress, first_on_path: Path | None = None) -> ProgramOutcome:
        """`progress` is given the program's latest line several times a second, and may cancel it."""
        log = self.folder / "output.txt"
        try:
            with log.open("wb") as output:
                # No shell, and only the Python of QGIS or Debian's package tools, with words chosen here.
                process = subprocess.Popen(  # nosec B603
                    command,
                    cwd=self.folder,
                    env=self._environment(first_on_path),
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
        except OSError as error:
            return ProgramOutcome(False, str(error))
        try:
            while process.poll() is None:
                progress(0.0, _text(log).rpartition("\n")[2].strip())
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL)
        finally:
            process.kill()
            process.wait()
        return ProgramOutcome(process.returncode == 0, _text(log))

    def _environment(self, first_on_path: Path | None) -> dict[str, str]:
        path = [str(folder) for folder in (first_on_path, *sys.path) if folder]
        return {
            **self.variables,
            **os.environ,
            **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self.folder)),
            "PYTHONPATH": os.pathsep.join(path),
            "PYTHONUNBUFFERED": "1",
            "PYTHONIOENCODING": "utf-8",
            "PIP_CACHE_DIR": str(self.folder / "cache"),
            "PIP_DISABLE_PIP_VERSION_CHECK": "1",
            "PIP_REQUIRE_VIRTUALENV": "0",
        }


def _text(log: Path) -> str:
    return log.read_text("utf-8", "replace").strip()


def python_places(executable: Path, prefix: Path) -> list[Path]:
    """Where builds keep their Python. On Windows and macOS `sys.executable` is QGIS itself, which must not be run."""
    versioned = f"python{sys.version_info.major}.{sys.version_info.minor}"
    places = (
        executable,
        executable.parent / "python",  # macOS from QGIS 3.44: a script that sets PYTHONHOME first.
        executable.parent / "bin" / "python3",  # macOS before that.
        prefix / "python.exe",
        prefix / "bin" / versioned,
    )
    return [place for place in places if place.name.lower().startswith("python") and place.is_file()]


def find_python(workshop: Workshop, progress: Progress) -> str | None:
    same = f"import sys; sys.exit(sys.implementation.cache_tag != {sys.implementation.cache_tag!r})"
    places = map(str, python_places(Path(sys.executable or "qgis"), Path(sys.base_prefix)))
    return next((place for place in places if workshop.run([place, "-c", same], progress).ok), None)


def find_pip(python: str, wheels: Path, workshop: Workshop, progress: Progress) -> list[str] | None:
    """The command for a pip that can plan an installation. Where none is installed, one runs from its wheel."""

    def first_usable(*arguments: list[str]) -> list[str] | None:
        commands = ([python, *words] for words in arguments)
        asking = ["install", "--help"]
        return next((pip for pip in commands if "--report" in workshop.run([*pip, *asking], progress).output), None)

    def wheels_in(folder: Path) -> list[list[str]]:
        return [[str(wheel / "pip")] for wheel in sorted(folder.rglob("pip-*.whl"))]

    bundled = Path(os.__file__).parent / "ensurepip"
    return first_usable(["-m", "pip"], *wheels_in(wheels), *wheels_in(bundled)) or first_usable(
        *wheels_in(_debians_pip(workshop, progress))
    )


def _debians_pip(workshop: Workshop, progress: Progress) -> Path:
    """Debian and Ubuntu leave pip out of Python. Anyone may fetch and unpack its package, which installs nothing."""
    unpacked = workshop.folder / "debian"
    apt = shutil.which("apt-get")
    dpkg = shutil.which("dpkg-deb")
    if apt and dpkg and workshop.run([apt, "download", "python3-pip-whl"], progress).ok:
        for package in workshop.folder.glob("*.deb"):
            workshop.run([dpkg, "--extract", str(package), str(unpacked)], progress)
    return unpacked
