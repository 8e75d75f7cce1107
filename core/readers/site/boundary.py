"""The outline of the field, from a boundary or from the soil map."""

import numpy as np
import shapely
from geopandas import GeoDataFrame
from shapely.geometry.base import BaseGeometry

from ...errors import InputError
from ...site.frame import Frame
from ...site.limits import MAX_FIELD_HA, MAX_FIELD_SPAN_M, MAX_SOIL_UNITS, refuse_beyond
from ...units import AREA, HECTARE, LENGTH, Quantity
from ..layers.rings import WIDEST_OPENING, closed_rings, single_areas, with_holes
from ..layers.shapes import FROM_TABLE, LINES, POLYGONS, in_frame, parts_of, wrong_kind
from ..soils.soil_map import SLIVER_WIDTH, is_sliver

_SMALLER_FIELD = "Give a boundary round one field, or design many fields as a batch."


def drawn_field(rows: GeoDataFrame, frame: Frame, layer: str, units: str, warnings: list[str]) -> BaseGeometry:
    """The land within a boundary's polygons, or else within its lines, such as a driven track."""
    shapes = _shapes(rows, frame, layer, units)
    if rows.attrs.get(FROM_TABLE):
        shapes = np.array([_through_points(shapes, layer)])
        warnings.append(f"{layer} is a table of points, which were joined in their order. Check the outline.")
    areas, (rings, opening) = single_areas(shapes), closed_rings(shapes)
    if not len(areas):
        if not len(rings) and len(parts_of(shapes, LINES)):
            raise InputError(
                f"{layer} holds lines, but they enclose no land. Close them to within "
                f"{LENGTH.show(WIDEST_OPENING, units, 0)}, or draw a polygon."
            )
        areas, rings = rings, rings[:0]
        if opening > SLIVER_WIDTH:
            warnings.append(f"{layer} misses closing by {LENGTH.show(opening, units)}. A straight line closes it.")
    land, holes = with_holes(areas, rings)
    if sizes := [hole.area for hole in holes if not is_sliver(hole)]:
        count = "a ring" if len(sizes) == 1 else f"{len(sizes)} rings"
        warnings.append(
            f"{layer} has {count} within its outer ring, taken as a hole: {AREA.show(sum(sizes) / HECTARE, units, 2)} "
            "is left out of the field. If that land is to be drained, delete the inner ring."
        )
    return _tidied(land, len(areas), shapes, layer, units)


def mapped_field(rows: GeoDataFrame, frame: Frame, layer: str, units: str) -> BaseGeometry:
    """All the land that a soil map covers. A polygon within another is only another soil."""
    shapes = _shapes(rows, frame, layer, units)
    areas = single_areas(shapes)
    return _tidied(shapely.union_all(areas), len(areas), shapes, layer, units)


def _shapes(rows: GeoDataFrame, frame: Frame, layer: str, units: str) -> np.ndarray:
    shapes = in_frame(rows, frame, layer)
    west, south, east, north = shapely.total_bounds(shapes)
    _refuse_larger(MAX_FIELD_SPAN_M, max(east - west, north - south), LENGTH, units, f"{layer} spans")
    refuse_beyond(MAX_SOIL_UNITS, len(shapes), f"{layer} has {{}} features", _SMALLER_FIELD)
    return shapes


def _refuse_larger(limit: float, amount: float, quantity: Quantity, units: str, what: str) -> None:
    limit, amount = quantity.convert(limit, units), quantity.convert(amount, units)
    refuse_beyond(limit, amount, f"{what} {{}} {quantity.unit(units)}", _SMALLER_FIELD)


def _through_points(points: np.ndarray, layer: str) -> shapely.Polygon:
    if len(points) < 3 or not (ring := shapely.Polygon(shapely.get_coordinates(points))).is_valid:
        raise InputError(
            f"{layer} is a table of points, but in their order they do not go once round a field. "
            "List the corners in order, or draw a polygon."
        )
    return ring


def _tidied(field: BaseGeometry, pieces: int, shapes: np.ndarray, layer: str, units: str) -> BaseGeometry:
    """With hairline gaps closed, and slivers dropped."""
    if field.area < 0.01:
        raise wrong_kind(shapes, POLYGONS, layer)
    _refuse_larger(MAX_FIELD_HA, field.area / HECTARE, AREA, units, f"{layer} covers")
    if pieces > 1:
        closed = field.buffer(SLIVER_WIDTH / 2, join_style="mitre").buffer(-SLIVER_WIDTH / 2, join_style="mitre")
        field = shapely.union(field, closed) if closed.length < field.length - SLIVER_WIDTH else field
    parts = parts_of(field, POLYGONS)
    parts = parts if is_sliver(parts).all() else parts[~is_sliver(parts)]
    solid = [
        shapely.Polygon(part.exterior, [ring for ring in part.interiors if not is_sliver(shapely.Polygon(ring))])
        for part in parts
    ]
    # A plan must not depend on the vertex at which a union happens to start a ring.
    return shapely.normalize(solid[0] if len(solid) == 1 else shapely.union_all(solid))
