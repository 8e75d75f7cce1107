"""The land that data is fetched for: one field, or a farm."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from ..readers.layers.crs import design_crs, longitude_latitude
from ..readers.layers.outlines import read_outline
from ..readers.layers.shapes import in_crs, layer_title
from ..readers.site.boundary import drawn_field
from ..site.frame import Frame
from ..sources import FeatureSource

DEGREES = CRS.from_epsg(4326)
MAX_SPAN_M = 40_000
_GRAZE = 1e-6  # Of a square's side. Land that enters it by less only lies along its edge.
FEWER_FIELDS = "Fetch for fewer fields at a time, each group into a folder of its own."


@dataclass(frozen=True)
class Farmland:
    shape: BaseGeometry
    crs: CRS  # The local UTM zone.

    @property
    def place(self) -> tuple[float, float]:
        """The longitude and latitude of the point in it that lies nearest to its middle."""
        point = shapely.get_point(shapely.shortest_line(self.shape, self.shape.centroid), 0)
        return longitude_latitude(self.crs, point.x, point.y)

    def shape_in(self, crs: CRS) -> BaseGeometry:
        return moved(self.shape, self.crs, crs)


def read_land(source: FeatureSource, units: str, warnings: list[str]) -> Farmland:
    """As a design reads its boundary, so that what is fetched fits the design."""
    layer = layer_title(source, "boundary")
    rows = read_outline(source, units)
    west, south, east, north = rows.total_bounds
    crs = design_crs(DEGREES, *longitude_latitude(rows.crs, (west + east) / 2, (south + north) / 2), layer)
    return Farmland(drawn_field(rows, Frame(crs), layer, units, warnings, widest=MAX_SPAN_M, cure=FEWER_FIELDS), crs)


def moved(shape: BaseGeometry, source: CRS, target: CRS) -> BaseGeometry:
    return shapely.make_valid(in_crs(GeoDataFrame(geometry=[shape], crs=source), target, "The boundary").geometry[0])


def squares_on(shape: BaseGeometry, side: float) -> list[shapely.Polygon]:
    """Those of a fixed grid that the shape enters. So the same land, drawn again, asks the same questions."""
    west, south, east, north = rounded_out(shape, side).bounds
    columns = np.arange(round(west / side), round(east / side))
    rows = np.arange(round(south / side), round(north / side))
    column, row = np.meshgrid(columns, rows)
    squares = shapely.box(column * side, row * side, (column + 1) * side, (row + 1) * side).ravel()
    shapely.prepare(shape)
    inner = shapely.buffer(squares, -_GRAZE * side, join_style="mitre")
    return list(squares[shapely.intersects(shape, inner)])


def rounded_out(shape: BaseGeometry, step: float) -> shapely.Polygon:
    """The least rectangle round a shape whose sides lie at multiples of `step`."""
    west, south, east, north = (edge / step for edge in shape.bounds)
    edges = (math.floor(west), math.floor(south), math.ceil(east), math.ceil(north))
    return shapely.box(*(edge * step for edge in edges))
