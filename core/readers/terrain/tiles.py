"""Finding the rasters of a DEM as it was downloaded: one file, tiles, a folder or a ZIP."""

import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath, PurePosixPath
from typing import TypeVar

from ...errors import InputError
from ...sources import RasterOpener, RasterSource
from ..layers.features import CLOUD_CURE
from ..paths import listed, zip_address

POINT_CLOUD_SUFFIXES = (".las", ".laz")
_GRID_SUFFIXES = (".tif", ".tiff", ".img", ".asc", ".dem", ".flt", ".bil", ".hgt", ".sdat", ".dt1", ".dt2", ".xyz")
_ESRI_GRID = "hdr.adf"  # Such a grid is a folder of files.
_Name = TypeVar("_Name", bound=PurePath)


def tiles_in(path: Path, opener: RasterOpener) -> list[RasterSource]:
    """The file itself, or each grid in the folder or the ZIP."""
    if path.is_dir():
        files = [file for file in sorted(path.rglob("*")) if not _hidden(file.relative_to(path))]
        grids = [opener(file.relative_to(path).as_posix(), file, str(file.absolute())) for file in _grids(files)]
        # ZIPs beside grids are what those were unpacked from, or further tiles. Twice the same does no harm.
        for file in files:
            grids += _zipped(file, opener) if file.suffix.lower() == ".zip" else []
        names: Sequence[PurePath] = files
    elif path.suffix.lower() == ".zip":
        grids = _zipped(path, opener)
        names = _members(path)
    elif path.suffix.lower() in POINT_CLOUD_SUFFIXES:
        raise InputError(f"{path.name} is a point cloud, not a grid of heights. {CLOUD_CURE}")
    else:
        return [opener(path.name, path, str(path.absolute()))]
    if not grids:
        if any(name.suffix.lower() in POINT_CLOUD_SUFFIXES for name in names):
            raise InputError(f"{path.name} holds a point cloud, not a grid of heights. {CLOUD_CURE}")
        raise InputError(f"{path.name} holds no DEM ({', '.join(_GRID_SUFFIXES)}). Choose the DEM's own file.")
    return grids


def one_raster(tiles: Sequence[RasterSource]) -> RasterSource:
    if len(tiles) == 1:
        return tiles[0]
    from .mosaic import Mosaic

    return Mosaic(listed([tile.name for tile in tiles]), tuple(tiles))


def _zipped(path: Path, opener: RasterOpener) -> list[RasterSource]:
    return [opener(f"{path.name}/{name}", path, zip_address(path, str(name))) for name in _grids(_members(path))]


def _members(path: Path) -> list[PurePosixPath]:
    try:
        with zipfile.ZipFile(path) as archive:
            return sorted(name for name in map(PurePosixPath, archive.namelist()) if not _hidden(name))
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        raise InputError(f"{path.name} is not a whole ZIP file. Download it again.") from None


def _grids(names: Sequence[_Name]) -> Iterator[_Name]:
    return (name for name in names if name.suffix.lower() in _GRID_SUFFIXES or name.name.lower() == _ESRI_GRID)


def _hidden(name: PurePath) -> bool:
    return any(part.startswith(".") or part == "__MACOSX" for part in name.parts)
