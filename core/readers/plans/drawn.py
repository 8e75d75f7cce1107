"""Drains that were drawn by hand, or edited in a design file."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely
from geopandas import GeoDataFrame
from pyogrio.errors import DataSourceError

from ...arrays import Floats
from ...errors import InputError
from ...network.discharge import outfall
from ...network.editing.drawn_line import DrawnLine
from ...network.limits import JOINT
from ...network.lines import as_shapes, chainage
from ...network.model import Kind
from ...network.rules.advice import some_of
from ...settings import Settings
from ...site.frame import Frame
from ...site.limits import MAX_PIPES, refuse_beyond
from ...site.model import Outlet, Site
from ...sources import FeatureSource
from ...units import FLOW, LENGTH, Quantity
from ..layers.features import FeatureFile, open_features
from ..layers.shapes import LINES, in_frame, layer_title, parts_of, read_layer, wrong_kind
from ..paths import gdal_path
from ..site.points_and_lines import DEEPEST_LEVEL, FURTHEST_FROM_GROUND, FURTHEST_LINE, HIGHEST_LIFT
from ..soils.soil_columns import NO, soil_doubts, soil_values, unit_title, with_values
from ..tables.columns import find_column, read_names, read_numbers
from .design_file import EditedDesign

SHORTEST_LINE = 0.05  # metres
_KIND_NAMES = {"submain": Kind.MAIN, "collector": Kind.MAIN} | {kind.value: kind for kind in Kind}


def line_sources(path: Path) -> list[FeatureSource]:
    """The layers of a file that are named after a kind of pipe, or else its one layer of lines."""
    try:
        with gdal_path(path) as address:
            names = [name for name in pyogrio.list_layers(address)[:, 0] if _kind_named(name)]
    except DataSourceError:
        names = []
    return [FeatureFile(path, name) for name in names] or [open_features(path, "LineString")]


def read_lines(source: FeatureSource, frame: Frame, warnings: list[str]) -> list[DrawnLine]:
    """A line's kind comes from a column `kind`, or from the name of the layer."""
    rows, title = read_layer(source, "layer of drains", allow_empty=True), layer_title(source, "layer of drains")
    shapes = in_frame(rows, frame, title)
    if len(shapes) and not len(parts_of(shapes, LINES)):
        raise wrong_kind(shapes, LINES, title)
    by_name = _kind_named(getattr(source, "layer", "") or Path(source.name).stem)
    kinds = []
    for number, name in zip(rows.index, read_names(rows, "kind"), strict=True):
        if name and not _kind_named(name):
            raise InputError(f"{title}, feature {number}: kind is {name!r}, but must be {', '.join(Kind)} or empty.")
        kinds.append(_kind_named(name) or by_name)
    return list(_lines(rows, shapes, kinds, source.name, warnings))


def edited_lines(layers: Mapping[Kind, GeoDataFrame], as_graded: Set[str], warnings: list[str]) -> list[DrawnLine]:
    lines = [
        line
        for kind, rows in layers.items()
        for line in _lines(rows, rows.geometry.to_numpy(), [kind] * len(rows), f"{kind}s", warnings)
    ]
    copied = {name for name, count in Counter(line.id for line in lines).items() if count > 1}
    return [replace(line, edited=line.id not in as_graded or line.id in copied) for line in lines]


def checked_lines(lines: Sequence[DrawnLine], site: Site, settings: Settings, warnings: list[str]) -> list[DrawnLine]:
    """The lines, less exact copies."""
    if not lines:
        raise InputError("There are no drains to grade. Draw some, or check the layer's filter or selection.")
    refuse_beyond(MAX_PIPES, len(lines), "There are {} lines", "Grade one field at a time.")
    low, high = np.reshape(shapely.total_bounds([site.boundary, site.easements]), (2, 2))
    for line in lines:
        if (beyond := np.maximum(low - line.xy, line.xy - high).max()) > FURTHEST_LINE:
            raise InputError(
                f"{line.title} runs {LENGTH.show(beyond, settings.units, 0)} beyond the field, but may run only "
                f"{LENGTH.show(FURTHEST_LINE, settings.units, 0)} beyond it. Move or delete it, or check its CRS."
            )
    first: dict[bytes, DrawnLine] = {}
    keys = shapely.to_wkb(shapely.normalize(as_shapes([line.xy for line in lines])))
    if copies := [line.title for key, line in zip(keys, lines, strict=True) if first.setdefault(key, line) is not line]:
        warnings.append(f"Copies of other lines were left out: {some_of(copies)}.")
    return list(first.values())


def edited_outlets(edited: EditedDesign, site: Site, settings: Settings, warnings: list[str]) -> Iterator[Outlet]:
    """Each with the ground of this site's DEM, and a level if it was drawn without one.

    An outfall that was not edited takes its level from its ditch again, and is gone if the ditch is.
    """
    scale, unit = site.frame.metres_per_height_unit, site.frame.height_label
    for outlet in edited.design.site.outlets:
        if outlet.ditch and outlet.id in edited.as_graded:
            place = shapely.Point(outlet.x, outlet.y)
            on_it = [ditch for ditch in site.ditches if ditch.line.distance(place) <= JOINT]
            for ditch in sorted(on_it, key=lambda ditch: ditch.name != outlet.ditch)[:1]:
                yield replace(outfall(outlet.id, ditch, outlet.x, outlet.y, site.terrain, settings), note=outlet.note)
            continue
        if not site.terrain.extend_to(outlet.x, outlet.y, FURTHEST_FROM_GROUND):
            raise InputError(f"The DEM has no height at outlet {outlet.id}. Move the outlet, or use a larger DEM.")
        ground = float(site.terrain.height(outlet.x, outlet.y)[0])
        if outlet.id in edited.outlet_depths:
            outlet = replace(outlet, invert=ground - edited.outlet_depths[outlet.id])
        if np.isnan(outlet.invert):
            outlet = replace(outlet, invert=ground - settings.outlet_depth)
            warnings.append(
                f"Outlet {outlet.id} has no level (invert), so it is taken to lie "
                f"{LENGTH.show(settings.outlet_depth, settings.units)} below the ground. Check that on site."
            )
        elif not -DEEPEST_LEVEL <= outlet.invert - ground <= HIGHEST_LIFT:
            raise InputError(
                f"Outlet {outlet.id} has the level {outlet.invert / scale:.2f} {unit}, but the DEM gives the ground "
                f"there as {ground / scale:.2f} {unit}. Check the DEM's height unit (z_unit) and the outlet's invert."
            )
        yield replace(outlet, ground=ground)


def edited_soils(soils: GeoDataFrame, settings: Settings, warnings: list[str]) -> GeoDataFrame:
    """The stored units, read again from the input's own columns so that edits and new settings take effect."""
    rows = pd.DataFrame(soils.drop(columns="geometry")).set_axis(soils.index + 1)
    # The stored method is the one that applied, which would otherwise count as that row's own choice.
    asked = rows.assign(method=rows["row_method"]) if "row_method" in rows else rows
    values = soil_values(asked, settings, "The design's layer soil_units")
    for row in values[values.problem != ""].head(1).itertuples():
        raise InputError(f"The design's layer soil_units: {unit_title(row.Index, row.unit_name)}: {row.problem}")
    warnings += soil_doubts(values, settings)
    values = values.drop(columns="problem")
    table = with_values(rows.drop(columns=values.columns, errors="ignore"), values)
    order = [*rows.columns, *table.columns.difference(rows.columns)]
    return GeoDataFrame(table[order].reset_index(drop=True), geometry=soils.geometry.to_numpy())


def _kind_named(name: str) -> Kind | None:
    return _KIND_NAMES.get(name.strip().lower().removesuffix("s"))


def _lines(
    rows: pd.DataFrame, shapes: np.ndarray, kinds: Sequence[Kind | None], layer: str, warnings: list[str]
) -> Iterator[DrawnLine]:
    ids, receivers, reasons, notes = (read_names(rows, name) for name in ("id", "drains_to", "reason", "note"))
    flows = _numbers(rows, "intercepted_lps", layer, FLOW, 10_000)
    depths = _numbers(rows, "aim_depth_m", layer, LENGTH, 10)
    blocks, walls, causes = (read_names(rows, name) for name in ("block", "perforated", "sealed_for"))
    empty, several = [], []
    for at, (number, shape) in enumerate(zip(rows.index, shapes, strict=True)):
        name = "" if ids[at].isdigit() else ids[at]  # QGIS numbers the features of a new layer in a column id.
        title, parts = name or f"feature {number} of {layer}", _parts(shape)
        if not np.isfinite(np.concatenate([np.zeros((1, 2)), *parts])).all():
            raise InputError(f"{title} has a vertex without coordinates. Redraw it.")
        lengths = [chainage(points)[-1] for points in parts]
        empty += [title] * (not parts)
        several += [title] * (len(parts) > 1)
        for points, length in zip(parts, lengths, strict=True):
            flow = float(np.nan_to_num(flows[at]) * (length / sum(lengths)))
            depth = float(depths[at]) if depths[at] > 0 else None
            facts = reasons[at], notes[at], blocks[at], walls[at].lower() in NO and not causes[at]
            yield DrawnLine(title, points, kinds[at], name, receivers[at], depth, flow, *facts)
    if empty:
        warnings.append(f"Features with no line of any length were left out: {some_of(empty)}.")
    if several:
        warnings.append(f"Features with separate parts became a pipe for each part: {some_of(several)}.")


def _parts(shape: shapely.Geometry | None) -> list[Floats]:
    """Parts that meet end to end are one line. Repeated vertices are dropped."""
    parts = [shape] if isinstance(shape, shapely.LineString) else parts_of(shape, LINES)
    if len(parts) > 1:
        parts = parts_of(shapely.line_merge(shapely.multilinestrings(shapely.force_2d(parts))), LINES)
    lines = [shapely.get_coordinates(part) for part in parts if not part.length < SHORTEST_LINE]
    return [points[~(np.diff(chainage(points), prepend=-1.0) < 1e-3)] for points in lines]


def _numbers(rows: pd.DataFrame, name: str, layer: str, quantity: Quantity, highest: float) -> Floats:
    if (column := find_column(rows, name)) is None:
        return np.full(len(rows), np.nan)
    values = read_numbers(rows, column, layer, quantity)
    for at in np.flatnonzero((values < 0) | (values > highest)):
        raise InputError(
            f"{layer}, feature {rows.index[at]}: {column} is {values[at]:g}, but must be from 0 to {highest:g} "
            f"{quantity.metric}, or empty."
        )
    return values
