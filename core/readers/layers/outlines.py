"""The outlines among all that farm software saves with a field, less what it marks as kept out."""

from dataclasses import dataclass

import numpy as np
import shapely
from geopandas import GeoDataFrame

from ...arrays import Ints, Mask
from ...errors import InputError
from ...site.frame import Frame
from ...sources import FeatureSource
from ...units import AREA, HECTARE
from ..remarks import remark
from ..tables.columns import read_names
from .crs import design_crs
from .groups import Purpose, counted, group_labels, purposes_of_groups, purposes_of_names
from .rings import enclosed
from .shapes import LINES, POINTS, areas_only, in_frame, layer_title, read_layer, without_pins
from .task_data import TASK_FIELD

_OVERLAP = 0.1  # The share of an area that must lie in an outline, for it to be no neighbour.
_NEARLY_ALL = 0.95
_SMALL_SHARE = 0.1  # A folder of unknown meaning that takes less of the field than this may hold yards.


def read_outline(source: FeatureSource, units: str = "metric", *, one_field: bool = False) -> GeoDataFrame:
    """A boundary's features that outline land. Whatever else the file holds is named in a remark."""
    title = layer_title(source, "boundary")
    rows = only_outlines(read_layer(source, "boundary"), title, units)
    if one_field and TASK_FIELD in rows and rows[TASK_FIELD].nunique() > 1:
        names = rows.drop_duplicates(TASK_FIELD)["name"].tolist()
        raise InputError(
            f'{title} holds several fields: {", ".join(names[:30])}. Name one, as in "{source.name}|layername='
            f'{names[0]}", or design them all as a batch.'
        )
    return rows


def only_outlines(rows: GeoDataFrame, title: str, units: str) -> GeoDataFrame:
    """`rows` come from `read_layer`. Where keep-outs are cut from them, they come back as polygons in another CRS."""
    said = _Labels.of(rows)
    drawn = shapely.get_dimensions(rows.geometry.to_numpy()) > POINTS
    matters = drawn | (said.purposes != Purpose.UNKNOWN)  # A point with no meaning is only a label.
    is_outline = drawn & (said.purposes == Purpose.OUTLINE)
    if not is_outline.any():
        is_outline = drawn & (said.purposes == Purpose.UNKNOWN)
    if not is_outline.any() and (work := said.purposes == Purpose.FIELD_WORK).any():
        remark(f"{title} has no outline, so what it has was taken for one: {counted(said.texts, work)}. Check it.")
    if not is_outline.any() or is_outline[matters].all():
        return without_pins(rows)

    west, south, east, north = rows[is_outline].geometry.iloc[0].bounds
    frame = Frame(design_crs(rows.crs, (west + east) / 2, (south + north) / 2, title))
    shapes = in_frame(rows, frame, title)
    land = shapely.union_all([*areas_only(shapes[is_outline]), *enclosed(shapes[is_outline])])
    areas = np.full(len(rows), shapely.Polygon(), dtype=object)
    open_to_doubt = drawn & ~is_outline & (said.from_name | np.isin(said.purposes, [Purpose.KEEP_OUT, Purpose.UNKNOWN]))
    areas[open_to_doubt] = [_area_of(shape) for shape in shapes[open_to_doubt]]
    within = shapely.area(shapely.intersection(areas, land))
    is_outline |= said.may_be_fields & (within < _OVERLAP * shapely.area(areas))
    # A drawing's closed lines of unknown meaning are mostly symbols.
    unknown = (said.purposes == Purpose.UNKNOWN) & ~is_outline & (shapely.get_dimensions(shapes) > LINES)
    cut = (said.purposes == Purpose.KEEP_OUT) | (unknown & (within[unknown].sum() < _SMALL_SHARE * land.area))
    cut &= ~is_outline & (within > 0) & (within < _NEARLY_ALL * land.area)

    if (unused := matters & ~is_outline & ~cut).any():
        remark(
            f"{title}: only its outline was used. Passed over: {counted(said.texts, unused)}. "
            "Give anything that pipes must avoid as a keep-out (exclude)."
        )
    if not cut.any():
        return rows[is_outline]
    kept_out = shapely.union_all(areas[cut])
    remark(
        f"{title}: {AREA.show(kept_out.intersection(land).area / HECTARE, units, 2)} is left out of the field for "
        f"{counted(said.texts, cut)}. If that land is to be drained, delete it from the file."
    )
    return _without(rows[is_outline], shapes[is_outline], kept_out, frame)


@dataclass(frozen=True, eq=False)
class _Labels:
    """What the file says of each feature: by its group, or by its name where the group leaves that open."""

    texts: list[str]
    purposes: Ints
    from_name: Mask
    may_be_fields: Mask  # If they lie apart from the outlines.

    @classmethod
    def of(cls, rows: GeoDataFrame) -> "_Labels":
        groups = group_labels(rows)
        names = read_names(rows, "name")
        by_group = purposes_of_groups(groups)
        by_name = purposes_of_names(names)
        left_open = np.isin(by_group, [Purpose.UNKNOWN, Purpose.OUTLINE])
        # A field may be called Pond: what is larger than every outline is no mark within one.
        extents = shapely.area(shapely.convex_hull(rows.geometry.to_numpy()))
        outlines = left_open & np.isin(by_name, [Purpose.UNKNOWN, Purpose.OUTLINE])
        largest = (extents == extents[left_open].max(initial=0)) & (
            _NEARLY_ALL * extents > extents[outlines].max(initial=0)
        )
        from_name = left_open & (by_name != Purpose.UNKNOWN) & ~largest
        purposes = np.where(from_name, by_name, by_group)
        texts = [name if named else group or name for group, name, named in zip(groups, names, from_name, strict=True)]
        # Only a group of outlines says that the rest are none.
        ungrouped = (purposes == Purpose.UNKNOWN) & ~(by_group == Purpose.OUTLINE).any()
        called_field = np.array(["field" in text.lower() for text in texts], dtype=bool)
        return cls(texts, purposes, from_name, from_name | ungrouped | called_field)


def _area_of(shape: shapely.Geometry) -> shapely.Geometry:
    shapes = np.array([shape])
    return shapely.union_all([*areas_only(shapes), *enclosed(shapes)])


def _without(rows: GeoDataFrame, shapes: np.ndarray, kept_out: shapely.Geometry, frame: Frame) -> GeoDataFrame:
    if (shapely.get_dimensions(shapes) == LINES).all():
        shapes = enclosed(shapes)
        rows = rows.iloc[[0] * len(shapes)]
    left = shapely.difference(np.array([_area_of(shape) for shape in shapes]), kept_out)
    left = shapely.transform(areas_only(left), lambda points: points / frame.metres_per_unit)
    return GeoDataFrame(rows.drop(columns="geometry"), geometry=left, crs=frame.crs)[~shapely.is_empty(left)]
