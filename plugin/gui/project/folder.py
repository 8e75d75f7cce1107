"""The folder beside a project, which holds its plans and the layers that were drawn or made for them."""

import re
import shutil
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from qgis.core import QgsApplication, QgsProject

from ....core.errors import FieldDrainError
from ....core.readers.paths import copy_database
from ...layers.designs import repoint
from ...layers.features import layer_file
from ...text import tr

_LONGEST_NAME = 60
_WATER = " water table "
_SQLITE_COMPANIONS = ("-wal", "-shm")


def free_path(folder: Path, name: str, suffix: str = "", taken: Collection[Path] = (), mark: str = " ({})") -> Path:
    """A path that nothing has yet, named as much like `name` as every system allows."""
    stem = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name)[:_LONGEST_NAME].strip(" .") or "_"
    paths = (folder / (stem + (mark.format(number) if number > 1 else "") + suffix) for number in count(1))
    return next(path for path in paths if not path.exists() and path not in taken)


class Folder:
    """Until the project is first saved, it lies in the QGIS profile, where a crash does not lose it."""

    def __init__(self, project: QgsProject, path: Path | None = None, owner: str = "") -> None:
        """`owner` is the name of the project file that the folder was made for."""
        self._project, self._path, self._versions = project, path, set[str]()
        self._owner = self._project_file() if owner else None
        if self._owner and self._owner.with_name(owner).exists():  # Otherwise it was renamed, and keeps its folder.
            self._owner = self._owner.with_name(owner)
        self._saved = bool(project.fileName())
        self._left_behind = False  # By Save As, so that it holds the plans of the earlier project too.
        self._outgrown: Path | None = None  # Its place before the first save. A run may still be writing there.

    @property
    def path(self) -> Path:
        if self._path is None:
            self._owner = self._project_file()
            self._path = self._place()
        return self._path

    def stored(self) -> dict[str, Path | str | None]:
        return {"folder": self._path, "project": self._owner.name if self._owner else ""}

    def new_file(self, name: str, suffix: str) -> Path:
        self.path.mkdir(parents=True, exist_ok=True)
        return free_path(self.path, name, suffix)

    def new_version(self, name: str) -> Path:
        """A plan's next file. The name is kept free until it is written, or given up."""
        self.path.mkdir(parents=True, exist_ok=True)
        file = free_path(self.path, name, ".gpkg", {self.path / version for version in self._versions}, " v{}")
        self.release(file)
        return file

    def collect(self, result: Path) -> Path:
        """A run's new file, which is fetched if the folder has moved beside the project meanwhile."""
        if result.parent == self.path:
            return result
        return Path(shutil.move(result, self.new_file(result.stem, result.suffix)))

    def give_up(self, file: Path) -> None:
        if not file.exists():
            self._versions.discard(file.name)

    def water_map(self, design: Path, digest: str) -> Path:
        """The name holds a digest of the design, so a map is never shown for pipes that it was not made for."""
        return self.path / f"{design.stem}{_WATER}{digest}.tif"

    def release(self, file: Path) -> None:
        """Let `sweep` delete this version of a plan, if it is one of the folder's own."""
        if file.parent == self._path:
            self._versions.add(file.name)

    def sweep(self, keep: Collection[Path]) -> None:
        """A file that another program holds is left."""
        if self._outgrown:
            shutil.rmtree(self._outgrown, ignore_errors=True)
        if self._left_behind:
            return
        for file in {self.path / name for name in self._versions} - set(keep):
            with suppress(OSError):
                for each in (file, *(file.with_name(file.name + end) for end in _SQLITE_COMPANIONS)):
                    each.unlink(missing_ok=True)
                for each in [each for each in self.path.iterdir() if each.name.startswith(file.stem + _WATER)]:
                    each.unlink()

    def discard_if_never_saved(self) -> None:
        """For when the user has closed the project without keeping it."""
        if self._path and self._path.parent == _unsaved() and not self._saved:
            shutil.rmtree(self._path, ignore_errors=True)

    def follow_project(self) -> Path | None:
        """After Save As, the new project gets a copy of its own, so that neither can spoil the other.

        Returns the former path, if that has changed.
        """
        project_file, was_saved, self._saved = self._project_file(), self._saved, True
        if self._path is None or project_file is None or project_file == self._owner:
            return None
        old, new = self._path, self._place()
        layers = [(layer, layer_file(layer)) for layer in self._project.mapLayers().values()]
        inside = [(layer, file) for layer, file in layers if file and file.parent == old]
        self._left_behind = True
        if edited := [layer.name() for layer, _ in inside if layer.isEditable()]:  # Their edits would be lost.
            text = tr("The plans are still in {old}, because {layer} is being edited. Finish that, and save again.")
            raise FieldDrainError(text.format(old=old, layer=edited[0]))
        try:
            _copy_files(old, new)
        except OSError as error:
            text = tr("The plans stay in {old}, because they cannot be copied to {new} ({reason}).")
            raise FieldDrainError(text.format(old=old, new=new, reason=error)) from None
        for layer, file in inside:
            repoint(layer, new / file.name)
        if old.parent == _unsaved() and not was_saved:
            self._outgrown = old
        self._path, self._owner, self._left_behind = new, project_file, False
        return old

    def _project_file(self) -> Path | None:
        """None for a project that is unsaved or in a database, and for the backups that other plugins write."""
        file = Path(self._project.absoluteFilePath())
        return file if file.suffix.lower() in (".qgs", ".qgz") and not self._project.projectStorage() else None

    def _place(self) -> Path:
        if file := self._project_file():
            return free_path(file.parent, tr("{project} drainage").format(project=file.stem))
        return free_path(_unsaved(), f"{datetime.now():%Y-%m-%d %H.%M.%S}")


def _unsaved() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()).resolve() / "fielddrain" / "unsaved"


def _copy_files(old: Path, new: Path) -> None:
    for file in [file for file in old.rglob("*") if file.is_file() and not file.name.endswith(_SQLITE_COMPANIONS)]:
        copy = new / file.relative_to(old)
        copy.parent.mkdir(parents=True, exist_ok=True)
        (copy_database if file.suffix == ".gpkg" else shutil.copy2)(file, copy)
