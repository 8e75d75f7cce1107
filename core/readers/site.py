"""A site, from the layers that the user gave."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from shapely.geometry.base import BaseGeometry

from ..errors import InputError
from ..settings import Settings
from ..site.limits import MAX_FIELD_HA, MAX_FIELD_SPAN_M, MAX_SOIL_UNITS, refuse_beyond
from ..site.model import Site
from .shapes import POLYGONS, areas_only, in_frame, layer_title, read_layer, wrong_kind
from .soil_map import clipped, is_sliver, outline, with_gaps_closed, without_overlaps
from .soils import overlooked_columns, refuse_problems, soil_doubts, soil_values, with_values
from .structures import StructureReader
from .terrain import UPSLOPE_MARGIN, dem_frame, read_ground

_SMALLER_FIELD = "Give a boundary round one field, or design many fields as a batch."


def read_site(inputs: Mapping[str, Any], settings: Settings) -> Site:
    """`inputs` holds sources: soils, dem, and any of boundary, outlets, exclude, own_mains, own_interceptors, canals
    and existing_mains."""
    soil_title, soil_rows = layer_title(inputs["soils"], "soil layer"), read_layer(inputs["soils"], "soil layer")
    field_title, field_rows = soil_title, soil_rows
    if inputs.get("boundary") is not None:
        field_title, field_rows = (
            layer_title(inputs["boundary"], "boundary"),
            read_layer(inputs["boundary"], "boundary"),
        )
    west, south, east, north = field_rows.total_bounds
    frame = dem_frame(inputs["dem"], settings, field_rows.crs, (west + east) / 2, (south + north) / 2)
    field = _field(in_frame(field_rows, frame, field_title), field_title)
    terrain, warnings = read_ground(inputs["dem"], frame, field, settings, UPSLOPE_MARGIN)
    soils = _soils(soil_rows, in_frame(soil_rows, frame, soil_title), field, settings, soil_title, warnings)
    reader = StructureReader(frame, terrain, field, settings, warnings)
    return Site(
        frame,
        terrain,
        field,
        soils,
        outlets=reader.outlets(inputs.get("outlets")),
        keep_out=reader.keep_out(inputs.get("exclude")),
        own_mains=reader.lines(inputs.get("own_mains"), "layer of own mains"),
        own_interceptors=reader.lines(inputs.get("own_interceptors"), "layer of own interceptors"),
        canals=reader.canals(inputs.get("canals")),
        existing_mains=reader.existing_mains(inputs.get("existing_mains")),
        warnings=tuple(warnings),
    )


def _field(shapes: np.ndarray, layer: str) -> BaseGeometry:
    west, south, east, north = shapely.total_bounds(shapes)
    refuse_beyond(MAX_FIELD_SPAN_M, max(east - west, north - south), f"{layer} spans {{}} m", _SMALLER_FIELD)
    refuse_beyond(MAX_SOIL_UNITS, len(shapes), f"{layer} has {{}} features", _SMALLER_FIELD)
    field = outline(shapes, layer)
    refuse_beyond(MAX_FIELD_HA, field.area / 1e4, f"{layer} covers {{}} ha", _SMALLER_FIELD)
    return field


def _soils(
    rows: GeoDataFrame, shapes: np.ndarray, field: BaseGeometry, settings: Settings, layer: str, warnings: list[str]
) -> GeoDataFrame:
    """Only the units in the field need good values, so a county's soil map serves as it is."""
    if shapely.get_dimensions(shapes).max() < POLYGONS:
        raise wrong_kind(shapes, POLYGONS, layer)
    near = np.sort(shapely.STRtree(shapes).query(field))
    refuse_beyond(
        MAX_SOIL_UNITS, len(near), f"{layer} has {{}} polygons in the field", "Dissolve those that are alike."
    )
    whole = areas_only(shapes[near])
    units, overlaps = without_overlaps(clipped(whole, field), shapely.area(whole))
    kept = ~is_sliver(units)
    if not kept.any():
        raise InputError(f"{layer} has no polygon within the field. Check the boundary, and the CRS of each layer.")
    if overlaps:
        winner, loser = rows.index[near[list(overlaps[0])]]
        others = f", as do {len(overlaps) - 1} more pairs" if len(overlaps) > 1 else ""
        warnings.append(f"{layer}: features {winner} and {loser} overlap{others}. The smaller one holds where they do.")
    table = pd.DataFrame(rows.drop(columns="geometry")).iloc[near[kept]]
    values = soil_values(table, settings, layer)
    refuse_problems(values, settings, layer)
    warnings += overlooked_columns(table, settings) + soil_doubts(values, settings)
    units = with_gaps_closed(units[kept], field)
    if (bare := 1 - shapely.area(units).sum() / field.area) > 0.005:
        warnings.append(f"{layer} leaves {bare:.0%} of the field without a soil. That part gets no laterals.")
    return GeoDataFrame(with_values(table, values.drop(columns="problem")).reset_index(drop=True), geometry=units)
