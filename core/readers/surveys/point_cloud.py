"""The ground points of LAS and LAZ files, through the optional package laspy."""

import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
from geopandas import GeoDataFrame
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...arrays import Floats
from ...errors import InputError
from ...settings.reading import SurveyReading
from ...site.gridding import cell_means
from ..layers.crs import known_crs
from ..layers.places import is_usual
from ..layers.shapes import in_crs
from ..remarks import remark
from ..terrain.height_unit import declared_unit, vertical_unit
from ..terrain.tiles import POINT_CLOUD_SUFFIXES
from .geo_keys import GeoKeys, geo_keys, in_keyed_unit, keyed_crs, keyed_height_unit
from .survey_points import NAME_THE_CRS, SurveyPoints, chosen_crs, crs_in_force

_GROUND = (2, 8)  # The classes of ground, and of its key points.
_CHUNK = 1_000_000
_WKT_RECORD = 2112
_WITHOUT = "Or keep its ground points (class 2) with another program, and give those as text or as a DEM."


def cloud_files(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    """The name and content of the file, or of each cloud in a folder or a ZIP; nothing if it holds none."""
    try:
        if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                for name in filter(_is_cloud, sorted(archive.namelist())):
                    with archive.open(name) as member:
                        yield f"{path.name}/{name}", member
        else:
            for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
                if _is_cloud(file.name):
                    with file.open("rb") as stream:
                        yield file.name, stream
    except (OSError, RuntimeError, zipfile.BadZipFile) as error:
        raise InputError(f"{path.name} cannot be read ({error}). Download it again.") from None


def read_cloud(
    name: str,
    stream: IO[bytes],
    reading: SurveyReading,
    cell: float,
    boundary: GeoDataFrame | None,
    margin: float,
    beside: str,
) -> SurveyPoints:
    """The mean of the ground points in each square of `cell` metres, within `margin` metres of the boundary.

    `beside` is the CRS in a .prj file beside the cloud.
    """
    try:
        import laspy
    except ImportError:
        raise InputError(
            f"{name} is a point cloud, which needs the Python package laspy, and lazrs for LAZ. Install them: in QGIS "
            f'from the Field Drain menu, elsewhere with "pip install laspy lazrs". {_WITHOUT}'
        ) from None
    layer = f"The point cloud {name}"
    means = [np.zeros((0, 3))]
    others = 0
    has_ground = False
    try:
        with laspy.open(stream, closefd=False) as cloud:
            if cloud.header.are_points_compressed and not laspy.LazBackend.detect_available():
                raise InputError(f"{name} is compressed, which needs the Python package lazrs. Install it. {_WITHOUT}")
            crs, unit = _crs_and_unit(cloud.header, reading, layer, beside)
            metre = 1 / crs.axis_info[0].unit_conversion_factor if crs.is_projected else 1 / 111_000
            low, high = np.full(2, -np.inf), np.full(2, np.inf)
            if boundary is not None:
                low, high = in_crs(boundary, crs, "The boundary").total_bounds.reshape(2, 2)
                low, high = low - margin * metre, high + margin * metre
            if (cloud.header.maxs[:2] < low).any() or (cloud.header.mins[:2] > high).any():
                return SurveyPoints(means[0], crs, "ground points", unit, cloud.header.point_count, from_cloud=True)
            count = 0
            for chunk in cloud.chunk_iterator(_CHUNK):
                ground = np.isin(chunk.classification, _GROUND) & ~np.asarray(chunk.withheld, dtype=bool)
                xyz: Floats = np.column_stack([chunk.x, chunk.y, chunk.z])[ground]
                xyz = xyz[((xyz[:, :2] >= low) & (xyz[:, :2] <= high)).all(axis=1)]
                count += len(chunk)
                others += len(chunk) - len(xyz)
                has_ground |= bool(ground.any())
                if len(xyz):
                    means.append(cell_means(xyz, cell * metre))
            if count < cloud.header.point_count:
                raise ValueError("it is cut short")
    except (laspy.LaspyException, ValueError, OSError, RuntimeError, EOFError, OverflowError, LookupError) as error:
        raise InputError(f"{layer} cannot be read ({error}). Download it again.") from None
    if not has_ground:
        raise InputError(
            f"{layer} has no points classed as ground (class 2), so crops and trees would count as land. "
            "Classify it first, or download the classified cloud or its DEM."
        )
    return SurveyPoints(np.vstack(means), crs, "ground points", unit, others, from_cloud=True)


def _is_cloud(name: str) -> bool:
    return Path(name).suffix.lower() in POINT_CLOUD_SUFFIXES and not Path(name).name.startswith(".")


def _crs_and_unit(header: Any, reading: SurveyReading, layer: str, beside: str) -> tuple[CRS, str]:
    keys = geo_keys(header)
    middle = (header.mins[:2] + header.maxs[:2]) / 2
    chosen = chosen_crs(reading, layer)
    own = _own_crs(header, keys, middle, layer) or beside
    if not (own or chosen):
        raise InputError(f"{layer} does not say what CRS it is in. {NAME_THE_CRS}")
    own = known_crs(own or chosen, layer)
    crs = crs_in_force(own, chosen, middle, layer)
    if chosen and chosen.is_compound and crs is chosen:
        return crs, vertical_unit(chosen)
    if reading.z_unit != "auto":
        return crs, keyed_height_unit(keys) or vertical_unit(own)
    return crs, declared_unit(keyed_height_unit(keys), own, layer)


def _own_crs(header: Any, keys: GeoKeys, middle: Floats, layer: str) -> CRS | None:
    """From WKT, which LAS 1.4 has in place of GeoKeys, or else from those."""
    records = [*header.vlrs, *(header.evlrs or ())]
    for text in (record.string for record in records if record.record_id == _WKT_RECORD and hasattr(record, "string")):
        with suppress(CRSError):
            return CRS(text)
    if (coded := keyed_crs(keys)) is None or (coded.is_geographic and np.abs(middle).max() > 360):
        return None
    crs = in_keyed_unit(coded, keys)
    if crs is not coded and is_usual(coded, *middle) and not is_usual(crs, *middle):
        remark(f"{layer} names {coded.name} and another unit, in which it cannot be. It is read in that CRS's own.")
        return coded
    return crs
