"""A site, from the layers that the user gave."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..errors import InputError
from ..settings import Settings
from ..site.limits import MAX_FIELD_HA, MAX_FIELD_SPAN_M, MAX_SOIL_UNITS, refuse_beyond
from ..site.model import Site
from .shapes import in_frame, layer_title, read_layer
from .soil_map import outline
from .soil_units import soil_units, unmapped_field
from .structures import StructureReader
from .terrain import UPSLOPE_MARGIN, dem_frame, read_ground

_SMALLER_FIELD = "Give a boundary round one field, or design many fields as a batch."


def read_site(inputs: Mapping[str, Any], settings: Settings) -> Site:
    """`inputs` holds the sources of the design tool. Soils may be left out where a spacing is typed."""
    soils, boundary = inputs.get("soils"), inputs.get("boundary")
    if soils is None and (boundary is None or not settings.fixed_spacing):
        raise InputError(
            "There are no soils. Give a soil layer (soils), or a field boundary (boundary) with one spacing for the "
            "whole field (fixed_spacing)."
        )
    source, role = (soils, "soil layer") if boundary is None else (boundary, "boundary")
    field_title, field_rows = layer_title(source, role), read_layer(source, role)
    west, south, east, north = field_rows.total_bounds
    frame = dem_frame(inputs["dem"], settings, field_rows.crs, (west + east) / 2, (south + north) / 2)
    field = _field(in_frame(field_rows, frame, field_title), field_title)
    terrain, warnings = read_ground(inputs["dem"], frame, field, settings, UPSLOPE_MARGIN)
    if soils is None:
        units = unmapped_field(field, settings)
    else:
        rows, title = (
            field_rows if boundary is None else read_layer(soils, "soil layer"),
            layer_title(soils, "soil layer"),
        )
        units = soil_units(rows, in_frame(rows, frame, title), field, settings, title, warnings)
    reader = StructureReader(frame, terrain, field, settings, warnings)
    return Site(
        frame,
        terrain,
        field,
        units,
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
