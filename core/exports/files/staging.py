"""Outputs are written under a temporary name, and take the place of an earlier result together or not at all."""

import errno
import os
import re
import secrets
import shutil
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ...errors import FieldDrainError, InputError
from .geopackage_merge import is_database, merged_layers
from .scratch import scratch_folder

# Files that describe one version of their main file, and would corrupt or misdescribe the next.
_STALE_WITH = {
    ".gpkg": ("-wal", "-shm", "-journal"),
    ".tif": (".aux.xml", ".ovr", ".msk"),
    ".tiff": (".aux.xml", ".ovr", ".msk"),
}
_WITHDRAWN = ".withdrawn"
_VRT_SOURCE = re.compile(r"<SourceFilename[^>]*>([^<]+)<")


class Stage:
    """For a `with` block. What is not committed by its end is thrown away, and errors of writing are explained."""

    def __init__(self, inputs: Iterable[Path] = ()) -> None:
        self._inputs = [file for path in inputs for file in _with_sources(path)]
        self._folders: list[tuple[Path, Path]] = []  # Where files wait, and the folder that they go to.
        self._targets: list[Path] = []
        self._scratch = ExitStack()

    def __enter__(self) -> "Stage":
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        self._scratch.close()
        # pyogrio's errors share no base class, and it is slow to import. The readers translate their own.
        if isinstance(error, OSError | sqlite3.OperationalError) or type(error).__module__ == "pyogrio.errors":
            raise _write_failure(error, str(self._targets[0]) if len(self._targets) == 1 else "The output") from error

    def file(self, target: Path) -> Path:
        """Where to write `target`. The name is the same, and files written beside it go with it."""
        target = target.expanduser().resolve()
        self._check(target)
        if target in self._targets:
            raise InputError(f"Two outputs are both {target}. Give each its own file.")
        self._targets.append(target)
        return self.folder(target.parent) / target.name

    def folder(self, target: Path) -> Path:
        """An empty folder whose files will be added to `target`."""
        target = target.expanduser().resolve()
        home = target
        try:
            home = next((folder for folder in (target, *target.parents) if folder.exists()), Path(target.anchor))
            if home.is_file():
                raise InputError(f"{home} is a file, so it cannot hold the output. Choose another folder.")
            # On the target's disk, so that moves are atomic.
            waiting = self._scratch.enter_context(scratch_folder(home)) / "new"
            waiting.mkdir()
        except OSError as error:
            raise InputError(f"Nothing can be written in {home}: {error.strerror}. Choose another folder.") from None
        self._folders.append((waiting, target))
        return waiting

    def commit(self) -> None:
        moves = [
            (file, destination / str(file.relative_to(waiting)).removesuffix(_WITHDRAWN), waiting.parent)
            for waiting, destination in self._folders
            for file in sorted(waiting.rglob("*"))
            if file.is_file()
        ]
        for _, target, _ in moves:
            self._check(target)
        # Merges stay open while the files move, and are the last to take effect. If one fails, the moves are undone.
        with ExitStack() as undo:
            with ExitStack() as merges:
                for file, target, scratch in moves:
                    merges.enter_context(_explained(target))
                    if file.name.endswith(_WITHDRAWN):
                        if target.exists():
                            undo.callback(_quietly, target.replace(scratch / secrets.token_hex(6)).replace, target)
                    elif target.suffix.lower() == ".gpkg" and is_database(target):
                        merges.enter_context(merged_layers(file, target))
                    else:
                        _move(file, target, scratch, undo)
            undo.pop_all()

    def _check(self, target: Path) -> None:
        if not target.exists():
            return
        if any(path.exists() and target.samefile(path) for path in self._inputs):
            raise InputError(f"{target} is an input, and inputs are never overwritten. Choose another output.")
        if not target.is_file():
            raise InputError(f"{target} is not a file, so the output cannot take its place. Choose another name.")
        if not os.access(target, os.W_OK):
            raise InputError(f"{target} is read-only. Choose another name for the output.")


def withdraw(staged: Path) -> None:
    """For a file that this run does not write: an earlier one of its name goes, lest it pass for part of the result."""
    staged.parent.mkdir(parents=True, exist_ok=True)
    staged.with_name(staged.name + _WITHDRAWN).touch()


def _write_failure(error: BaseException | None, name: str) -> FieldDrainError:
    """A message with the cure, for a file that could not be written."""
    code = getattr(error, "errno", None) or getattr(error, "sqlite_errorname", "")
    if code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, "SQLITE_FULL"):
        cure = "The disk is full. Make room, or choose another folder."
    elif isinstance(error, PermissionError) or str(code).startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        cure = "It is locked. Close it, or stop editing it, in the program that has it open, or choose another name."
    else:
        reason = getattr(error, "strerror", None) or str(error).partition(": sqlite3_")[0].rstrip(".")
        cure = f"Check that the disk is connected and has room ({reason})."
    return FieldDrainError(f"{name} could not be written. {cure} Any earlier result is as it was.")


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        raise _write_failure(error, str(target)) from None


def _move(file: Path, target: Path, scratch: Path, undo: ExitStack) -> None:
    """Each step leaves its reverse on `undo`."""
    with file.open("rb+") as written:
        os.fsync(written.fileno())
    for folder in reversed([folder for folder in target.parents if not folder.exists()]):
        folder.mkdir(exist_ok=True)
        undo.callback(_quietly, folder.rmdir)
    for ending in _STALE_WITH.get(target.suffix.lower(), ()):
        if (stale := target.with_name(target.name + ending)).exists():
            aside = scratch / secrets.token_hex(6)
            try:
                undo.callback(_quietly, stale.replace(aside).replace, stale)
            except PermissionError:
                _write_over(Path(os.devnull), stale, aside, undo)
    if not target.exists():
        undo.callback(_quietly, target.unlink)
        file.replace(target)
        return
    earlier = scratch / secrets.token_hex(6)
    _keep(target, earlier)
    try:
        file.replace(target)
    except PermissionError:
        _write_over(file, target, scratch / secrets.token_hex(6), undo)
    else:
        undo.callback(_quietly, earlier.replace, target)


def _keep(target: Path, earlier: Path) -> None:
    """The name never stops pointing at a whole file, even if the power fails."""
    if os.name != "nt":  # There, a link to a file that is open could not be deleted.
        with suppress(OSError):
            return earlier.hardlink_to(target)
    shutil.copy2(target, earlier)


def _write_over(file: Path, target: Path, backup: Path, undo: ExitStack) -> None:
    """On Windows, a file that QGIS shows can be written but not replaced."""
    shutil.copyfile(target, backup)
    undo.callback(_quietly, _pour, backup, target)
    _pour(file, target)


def _pour(file: Path, target: Path) -> None:
    with file.open("rb") as new, target.open("rb+") as held:
        shutil.copyfileobj(new, held)
        held.truncate()
        held.flush()
        os.fsync(held.fileno())


def _quietly(step: Callable[..., object], *arguments: Path) -> None:
    """A step of undoing, which must not hide the first error or stop the other steps."""
    with suppress(OSError):
        step(*arguments)


def _with_sources(path: Path) -> list[Path]:
    """A VRT's tiles are inputs too."""
    if path.suffix.lower() != ".vrt" or not path.is_file():
        return [path]
    return [path, *(path.parent / name for name in _VRT_SOURCE.findall(path.read_text("utf-8", "replace")))]
