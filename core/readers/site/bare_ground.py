"""The ground alone, for a look at it before there are soils or outlets."""

from dataclasses import dataclass

import numpy as np
import shapely
from geopandas import GeoDataFrame
from shapely.geometry.base import BaseGeometry

from ...settings.reading import TerrainReading
from ...site.frame import Frame
from ...site.terrain import Terrain
from ...sources import FeatureSource, RasterSource
from ..layers.crs import horizontal, known_crs
from ..layers.outlines import read_outline
from ..layers.shapes import layer_title
from ..paths import titled
from ..terrain.dem import dem_frame, read_ground
from .boundary import drawn_field


@dataclass(frozen=True, eq=False)
class BareGround:
    frame: Frame
    terrain: Terrain
    field: BaseGeometry
    warnings: list[str]


def read_bare_ground(
    dem: RasterSource, boundary: FeatureSource | None, reading: TerrainReading, margin: float, units: str
) -> BareGround:
    """Without a boundary, the field is all that the DEM covers."""
    if boundary is None:
        title = titled("DEM", dem.name)
        rows = _footprint(dem, title)
    else:
        title = layer_title(boundary, "boundary")
        rows = read_outline(boundary, units)
    west, south, east, north = rows.total_bounds
    frame = dem_frame(dem, reading, rows.crs, (west + east) / 2, (south + north) / 2)
    warnings: list[str] = []
    field = drawn_field(rows, frame, title, units, warnings)
    terrain, about_ground = read_ground(dem, frame, field, reading, margin, units)
    return BareGround(frame, terrain, field, warnings + about_ground)


def _footprint(dem: RasterSource, title: str) -> GeoDataFrame:
    header = dem.header()
    matrix = np.reshape(header.transform, (2, 3))
    cells = shapely.box(0, 0, header.columns, header.rows)
    outline = shapely.transform(cells, lambda corners: corners @ matrix[:, :2].T + matrix[:, 2])
    return GeoDataFrame(geometry=[outline], crs=horizontal(known_crs(header.crs, title)))
