"""The hidden folders in which outputs wait, and clearing those that a killed run left behind."""

import platform
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

_NAME = re.compile(r"\.fielddrain-[0-9a-f]{12}")
_LOCK = "lock"  # Held while the run lives, and holds its computer's name.
_ABANDONED_AFTER = 86_400.0  # seconds; for a folder whose lock says nothing, as from another computer


@contextmanager
def scratch_folder(home: Path) -> Iterator[Path]:
    """A new folder in `home`, which lasts for the `with` block."""
    for folder in home.glob(".fielddrain-*"):
        with suppress(OSError):
            if _NAME.fullmatch(folder.name) and _is_abandoned(folder):
                shutil.rmtree(folder)
    folder = home / f".fielddrain-{secrets.token_hex(6)}"
    folder.mkdir()
    try:
        with (folder / _LOCK).open("w", encoding="utf-8") as lock:
            if _take(lock):
                print(platform.node(), file=lock, flush=True)
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _is_abandoned(folder: Path) -> bool:
    with suppress(FileNotFoundError), (folder / _LOCK).open("r+", encoding="utf-8", errors="replace") as lock:
        if lock.read() == f"{platform.node()}\n":
            return _take(lock)
    return time.time() - folder.stat().st_mtime > _ABANDONED_AFTER


def _take(lock: TextIO) -> bool:
    """The system lets go of such a lock however the run ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            lock.seek(1024)  # Past the text, which must stay readable.
            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
            lock.seek(0)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
