"""A layer's geometry, repaired and in the design's frame."""

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from ...arrays import Floats
from ...errors import InputError
from ...site.frame import Frame
from ...sources import FeatureSource
from ...units import height_unit_of
from ..paths import titled
from ..remarks import remark
from ..tables.columns import column_list, read_names, read_numbers
from ..tables.degrees import degree_columns, grid_columns, read_degrees
from ..tables.totals import without_totals
from .crs import crs_beside, known_crs, transformer
from .groups import GROUP, counted
from .places import check_place, is_possible, question_strays

POINTS, LINES, POLYGONS = 0, 1, 2  # As shapely counts dimensions.
FROM_TABLE = "from_table"  # In the attrs of points that were rows of longitude and latitude.
Z_UNIT = "z_unit"  # A column that gives the unit of each feature's Z, as in a package's shapefiles.
_KINDS = ("points", "lines", "polygons")


def read_layer(source: FeatureSource, role: str, allow_empty: bool = False) -> GeoDataFrame:
    """The features that have a geometry, in the layer's own CRS. `role` is for messages, as in "soil layer"."""
    rows = source.read()
    layer = layer_title(source, role)
    if not isinstance(rows, GeoDataFrame) or rows.active_geometry_name is None:
        rows = _as_points(rows, layer, crs_beside(source.path))
    if rows.active_geometry_name != "geometry":
        rows = rows.drop(columns="geometry", errors="ignore").rename_geometry("geometry")
    rows = without_totals(rows, source.name)
    shapes = rows.geometry.to_numpy()
    rows = rows[~(shapely.is_missing(shapes) | shapely.is_empty(shapes))]
    if rows.empty:
        if allow_empty:
            return rows
        if rows.attrs.get(FROM_TABLE):
            raise InputError(f"{layer} has no rows under its heading. Check the file.")
        raise InputError(f"{layer} has no features with a geometry. Check its filter or selection, or draw some.")
    _refuse_lost_vertices(rows, layer)
    corners = shapely.bounds(rows.geometry.to_numpy())
    middles = (corners[:, :2] + corners[:, 2:]) / 2
    # The middle feature speaks for the layer, so that one stray fix does not.
    x, y = np.quantile(middles, 0.5, axis=0, method="lower")
    # GDAL takes any GeoJSON that names no CRS to be in degrees.
    unnamed = rows.crs is None or (rows.crs.is_geographic and max(abs(x), abs(y)) > 360)
    crs = known_crs((unnamed and crs_beside(source.path)) or rows.crs, layer)
    if len(rows) == 2 and not is_possible(crs, x, y):
        x, y = next((middle for middle in middles if is_possible(crs, *middle)), (x, y))
    check_place(crs, x, y, layer)
    question_strays(crs, middles, (x, y), lambda at: f"{layer}, {_feature(rows, at)}")
    return rows if crs is rows.crs else rows.set_crs(crs, allow_override=True)


def _refuse_lost_vertices(rows: GeoDataFrame, layer: str) -> None:
    points, owner = shapely.get_coordinates(rows.geometry.to_numpy(), return_index=True)
    for lost in np.flatnonzero(~np.isfinite(points).all(axis=1))[:1]:
        at = owner[lost]
        cause = ", as when a vertex without a Z is saved in a 3D line" if rows.geometry.iloc[at].has_z else ""
        raise InputError(
            f"{layer}, {_feature(rows, at)}: the coordinates of vertex {lost - owner.searchsorted(at) + 1} are not "
            f"numbers{cause}. Delete that vertex, or draw it again{' with its Z' if cause else ''}."
        )


def _feature(rows: GeoDataFrame, at: int) -> str:
    name = read_names(rows.iloc[[at]], "name")[0]
    return f"{'row' if rows.attrs.get(FROM_TABLE) else 'feature'} {rows.index[at]}" + (f" ({name})" if name else "")


def _as_points(rows: pd.DataFrame, layer: str, grid_crs: str) -> GeoDataFrame:
    """From longitude and latitude, or from x and y where a .prj file gives `grid_crs`."""
    degrees = degree_columns(rows)
    if not (columns := degrees or (grid_crs and grid_columns(rows))):
        if grid := grid_columns(rows):
            raise InputError(
                f"{layer} does not say what CRS {' and '.join(grid)} are in. Put a .prj file of the same name beside "
                "it, load it in QGIS, or give it the columns longitude and latitude."
            )
        raise InputError(
            f"{layer} is a table without geometry. Choose a map layer, or give it the columns longitude and latitude. "
            + column_list(rows)
        )
    x, y = ((read_degrees if degrees else read_numbers)(rows, column, layer) for column in columns)
    for number in rows.index[~np.isfinite(x + y)][:1]:
        raise InputError(f"{layer}, row {number} lacks its {' or '.join(columns)}. Fill it in, or delete the row.")
    crs = 4326 if degrees else known_crs(grid_crs, layer)
    points = GeoDataFrame(rows.drop(columns="geometry", errors="ignore"), geometry=shapely.points(x, y), crs=crs)
    points.attrs[FROM_TABLE] = True
    return points


def without_pins(rows: GeoDataFrame) -> GeoDataFrame:
    """Where areas are wanted, points among them are labels. A folder of nothing but points is named."""
    pins = shapely.get_dimensions(rows.geometry.to_numpy()) == POINTS
    if pins.all() or not pins.any():
        return rows
    if GROUP in rows and (alone := pins & ~rows[GROUP].isin(rows[GROUP][~pins]).to_numpy()).any():
        remark(f"Points are no areas, so these were passed over: {counted(read_names(rows, GROUP), alone)}.")
    return rows[~pins]


def with_z_unit(rows: GeoDataFrame) -> GeoDataFrame:
    """With the column Z_UNIT, if the layer has a Z and its CRS has a vertical part."""
    if Z_UNIT in rows or not (rows.crs and rows.crs.is_compound and rows.geometry.has_z.any()):
        return rows
    return rows.assign(**{Z_UNIT: height_unit_of(rows.crs.axis_info[-1].unit_conversion_factor)})


def layer_title(source: FeatureSource, role: str) -> str:
    return titled(role, source.name)


def in_frame(rows: GeoDataFrame, frame: Frame, layer: str, keep_z: bool = False) -> np.ndarray:
    """The geometries in the frame's metres. Z is dropped, or kept just as it is."""
    if rows.empty:
        return rows.geometry.to_numpy()
    return _moved(rows, frame.crs, frame.metres_per_unit, layer, keep_z)


def in_crs(rows: GeoDataFrame, crs: CRS, layer: str) -> GeoDataFrame:
    """Unlike `to_crs`, this leaves Z just as it is."""
    shapes = rows.geometry.to_numpy().copy()
    with_z = rows.geometry.has_z.to_numpy()
    for keep_z in (False, True):
        shapes[with_z == keep_z] = _moved(rows[with_z == keep_z], crs, 1.0, layer, keep_z)
    return GeoDataFrame(rows.drop(columns="geometry"), geometry=shapes, crs=crs)


def _moved(rows: GeoDataFrame, crs: CRS, scale: float, layer: str, keep_z: bool) -> np.ndarray:
    move = transformer(CRS(rows.crs), crs, layer)

    def moved(points: Floats) -> Floats:
        x, y = move.transform(points[:, 0], points[:, 1]) if move else points.T[:2]
        if (lost := ~np.isfinite(x + y)).any():
            if lost.mean() < 0.5:
                owner = shapely.get_coordinates(rows.geometry.to_numpy(), return_index=True)[1][lost][0]
                stray_x, stray_y = points[lost][0, :2]
                raise InputError(
                    f"{layer}, {_feature(rows, owner)} has a point at {stray_x:.10g}, {stray_y:.10g}, which is nowhere "
                    "near the rest. Correct it, or delete it."
                )
            raise InputError(f"{layer} has coordinates that are impossible in {rows.crs.name}. Assign its true CRS.")
        return np.column_stack([x * scale, y * scale, points[:, 2:]])

    return shapely.transform(rows.geometry.to_numpy(), moved, include_z=keep_z)


def parts_of(shape: BaseGeometry | np.ndarray, dimension: int) -> np.ndarray:
    """The single points, lines or polygons in any geometry, however deeply collected."""
    parts = shapely.get_parts(shape)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    return parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]


def areas_only(shapes: np.ndarray) -> np.ndarray:
    """Each geometry as a valid polygon or multipolygon, which is empty if it has no area."""
    shapes = shapes.copy()
    polygonal = np.isin(shapely.get_type_id(shapes), (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON))
    for at in np.flatnonzero(~(polygonal & shapely.is_valid(shapes))):
        # Part by part, or the land that two parts share would become a hole.
        pieces = parts_of(shapely.make_valid(parts_of(shapes[at], POLYGONS)), POLYGONS)
        shapes[at] = shapely.union_all(pieces) if len(pieces) else shapely.Polygon()
    return shapes


def wrong_kind(shapes: np.ndarray, dimension: int, layer: str) -> InputError:
    held = _KINDS[shapely.get_dimensions(shapes).max()]
    fault = f"has no {held} of any size" if held == _KINDS[dimension] else f"holds {held}"
    return InputError(f"{layer} {fault}, but {_KINDS[dimension]} are needed. Choose another layer.")
