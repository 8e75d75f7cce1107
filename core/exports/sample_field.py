"""A made-up field with a little of everything: five soils, a hollow, a steep knoll and a long slope above it.

Positions are in metres east and north of the field's south-west corner.
"""

from pathlib import Path

import numpy as np
import shapely
from geopandas import GeoDataFrame
from numpy.typing import ArrayLike
from pyproj import CRS
from scipy.special import expit

from ..arrays import Floats
from ..sources import RasterHeader, RasterWriter
from .files.rows import write_features

_CRS = "EPSG:32615"
_CORNER = (452_000.0, 4_672_000.0)
_CELL = 3.0
_DEM_BOUNDS = (-90.0, -60.0, 660.0, 690.0)

_FENCE = (
    (0, 22), (250, 12), (395, 0), (470, 4), (528, 26), (560, 72), (570, 150), (566, 362), (330, 372), (70, 380),
    (68, 318), (4, 316),
)  # fmt: skip
_OUTLET = _FENCE[3]
_OUTLET_DEPTH = 1.7
_HOLLOW = (205.0, 140.0)
_KNOLL = (495.0, 362.0)


def write_sample(folder: Path, write_raster: RasterWriter) -> dict[str, Path]:
    """Write the field's files, and return them under the names of the design tool's inputs."""
    folder.mkdir(parents=True, exist_ok=True)
    boundary = shapely.Polygon(_FENCE)
    invert = round(float(_ground(*_OUTLET)) - _OUTLET_DEPTH, 2)
    layers = {
        "soils": _soils(boundary),
        "boundary": GeoDataFrame({"name": ["Sample field"]}, geometry=[boundary]),
        "outlets": GeoDataFrame({"invert": [invert]}, geometry=[shapely.Point(_OUTLET)]),
    }
    files = {name: folder / f"{name}.gpkg" for name in layers}
    for name, layer in layers.items():
        files[name].unlink(missing_ok=True)
        write_features(files[name], layer.set_geometry(layer.translate(*_CORNER), crs=_CRS), layer=name)
    files["dem"] = folder / "dem.tif"
    write_raster(files["dem"], *_dem())
    return files


def _dem() -> tuple[Floats, RasterHeader]:
    west, south, east, north = _DEM_BOUNDS
    x, y = np.meshgrid(np.arange(west + _CELL / 2, east, _CELL), np.arange(north - _CELL / 2, south, -_CELL))
    transform = (_CELL, 0.0, _CORNER[0] + west, 0.0, -_CELL, _CORNER[1] + north)
    return _ground(x, y).round(3), RasterHeader(len(x), len(x[0]), transform, CRS(_CRS).to_wkt(), "m")


def _ground(east: ArrayLike, north: ArrayLike) -> Floats:
    x, y = np.asarray(east, dtype=float), np.asarray(north, dtype=float)
    plain = 312 + 0.0035 * np.hypot(x - _OUTLET[0], 60) + 0.0055 * y
    above_foot = 22 * np.logaddexp(0, (y - _hill_foot(x)) / 22)
    hill = 20 * np.tanh(above_foot / 370) * (0.25 + 0.75 * expit((400 - x) / 70))
    knoll = 8.5 * _bump(x, y, _KNOLL, 85, 38)
    hollow = -1.2 * _bump(x, y, _HOLLOW, 46, 31)
    swale = -0.25 * np.exp(-(((y - 150 + 0.0018 * (x - 190) ** 2) / 38) ** 2)) * expit((x - 280) / 30)
    swells = 0.07 * np.sin(x / 47 + y / 83) + 0.05 * np.sin(y / 36 - x / 61 + 1) + 0.015 * np.sin(x / 13 + y / 17)
    return plain + hill + knoll + hollow + swale + swells


def _hill_foot(x: Floats) -> Floats:
    return 338 + 10 * np.sin(x / 75 + 2)


def _bump(x: Floats, y: Floats, centre: tuple[float, float], width: float, height: float) -> Floats:
    return np.exp(-0.5 * (((x - centre[0]) / width) ** 2 + ((y - centre[1]) / height) ** 2))


def _soils(boundary: shapely.Polygon) -> GeoDataFrame:
    """Soils follow the landform. Each takes what those before it have left."""
    x = np.linspace(-10, 580, 60)
    foot_slope = shapely.Polygon(
        [*zip(x, _hill_foot(x) - 62 + 12 * np.sin(x / 38), strict=True), (580, 400), (-10, 400)]
    )
    units = (
        ("Heavy clay", 0.02, 1.5, 0.02, _patch((28, 30), 62, 44, twist=4.0)),
        ("Silty clay loam", 0.3, 2.2, 0.04, _patch(_HOLLOW, 112, 70, twist=0.5)),
        ("Sandy loam", 1.5, 2.6, 0.09, _patch(_KNOLL, 165, 118, twist=2.2)),
        ("Loam", 0.9, 2.0, 0.06, foot_slope),
        ("Silt loam", 0.5, 2.6, 0.05, boundary),
    )
    rows = []
    left = boundary
    for *values, extent in units:
        rows.append((*values, left.intersection(extent)))
        left = left.difference(extent)
    return GeoDataFrame(rows, columns=["name", "K", "barrier_depth", "f", "geometry"])


def _patch(centre: tuple[float, float], width: float, height: float, twist: float) -> shapely.Polygon:
    """An ellipse with a wavy edge."""
    angle = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    radius = 1 + 0.08 * np.sin(3 * angle + twist) + 0.04 * np.sin(5 * angle + 2 * twist)
    return shapely.Polygon(np.c_[width * radius * np.cos(angle), height * radius * np.sin(angle)] + centre)
