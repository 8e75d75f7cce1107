"""Paths: finding the user's file, and naming it so that GDAL finds the same one."""

import re
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..errors import InputError

# pyogrio takes a path for a URI unless it starts with a drive letter, and so cuts it at these.
_URI_SYNTAX = re.compile(r"[!;?\t\r\n]|^//")
_DRIVE = re.compile(r"[A-Za-z]:")
_NOT_UNICODE = re.compile("[\ud800-\udfff]")  # Bytes of a name in an old code page.
_QUICK_TO_COPY = 64 * 2**20  # bytes


def existing_path(path: str | Path) -> Path:
    try:
        if str(path) and (found := Path(path).expanduser()).exists():
            return found
    except (OSError, RuntimeError) as error:  # A name that is too long, a share that is gone, or an unknown ~user.
        raise InputError(f"{path} cannot be reached ({getattr(error, 'strerror', error)}). Check the path.") from None
    raise InputError(f"There is no file {path}. Check the path.")


def beside(path: Path | None, suffix: str) -> Path | None:
    """The file of the same name with this suffix, in either letter case, if there is one."""
    if path is None or not path.name:
        return None
    return next((file for file in map(path.with_suffix, (suffix, suffix.upper())) if file.is_file()), None)


@contextmanager
def gdal_path(path: str | Path, *, write: bool = False) -> Iterator[str]:
    """The name to give pyogrio for `path`, within a `with` block.

    That is the path itself, unless it would be misread. Then it is a link or a copy in a temporary folder, with the
    files that belong to it, and with `write` what was written there takes its real name as the block ends.

    A GeoPackage is read from a copy, because QGIS may begin to edit it at any moment. A pyogrio with a GDAL of its own
    has a second SQLite, which cannot see the locks of the first in the same process, and deletes QGIS's log of edits.
    """
    real = Path(path).absolute()  # Not resolve(), which turns a mapped drive into a UNC path.
    name = str(real)
    stem = _NOT_UNICODE.sub("_", _URI_SYNTAX.sub("_", real.stem))
    if not write and _is_read_from_a_copy(real):
        with _temporary_folder() as folder:
            copy = Path(folder, stem + real.suffix)
            try:
                copy_database(real, copy)
            except OSError:
                pass  # GDAL will name the fault.
            else:
                yield str(copy)
                return
    if not (_NOT_UNICODE.search(name) or (_URI_SYNTAX.search(name) and not _DRIVE.match(name))):
        yield name
        return
    with _temporary_folder() as folder:
        for file in real.parent.iterdir() if write or real.exists() else ():
            if file == real or file.name.startswith(f"{real.stem}."):
                _stand_in(file, Path(folder, stem + file.name.removeprefix(real.stem)))
        yield str(Path(folder, stem + real.suffix))
        for file in Path(folder).iterdir() if write else ():
            if not file.is_symlink():
                shutil.copyfile(file, real.with_name(real.stem + file.name.removeprefix(stem)))


def copy_database(source: Path, target: Path) -> None:
    """As it is at one moment, with the changes that QGIS has not yet moved from its log into the file."""
    try:
        with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(target)) as duplicate:
            original.executescript("BEGIN; SELECT count(*) FROM sqlite_master")  # backup() waits on a lock for ever.
            original.backup(duplicate)
    except sqlite3.Error as error:
        raise OSError(f"{source.name}: {error}") from None


def _is_read_from_a_copy(file: Path) -> bool:
    """A large GeoPackage only while it is being edited."""
    if file.suffix.lower() != ".gpkg" or not file.is_file():
        return False
    return file.stat().st_size <= _QUICK_TO_COPY or Path(f"{file.resolve()}-wal").exists()


def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="fielddrain-", ignore_cleanup_errors=True)


def _stand_in(file: Path, alias: Path) -> None:
    try:
        alias.symlink_to(file, file.is_dir())
    except OSError:  # On Windows only administrators may make links.
        if file.is_dir():
            shutil.copytree(file, alias)
        else:
            shutil.copyfile(file, alias)


def zip_address(archive: Path, member: str) -> str:
    """GDAL's name for a file in a ZIP, which pyogrio and rasterio pass on as it is."""
    name = str(archive.absolute())
    return f"/vsizip/{{{name}}}/{member}" if name.count("{") == name.count("}") else f"/vsizip/{name}/{member}"


def distinct_names(names: list[str], paths: list[Path | None]) -> list[str]:
    """Files of one name are told apart by their folders, or else by their place in the list."""
    longer = [
        f"{path.absolute().parent.name}/{name}" if path and names.count(name) > 1 else name
        for name, path in zip(names, paths, strict=True)
    ]
    return [f"{name} ({at})" if longer.count(name) > 1 else name for at, name in enumerate(longer, 1)]


def listed(names: list[str]) -> str:
    """A name for several files together."""
    return " + ".join(names) if len(names) <= 3 else f"{names[0]} + {len(names) - 1} more"


def titled(role: str, name: str) -> str:
    """For the start of a message. A name of plain words, such as dem, is quoted to part it from the sentence."""
    is_plain = bool(re.fullmatch(r"[^\W\d_]+( [^\W\d_]+)*", name))
    return f"The {role} “{name}”" if is_plain else f"The {role} {name}"
