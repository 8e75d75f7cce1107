"""A site, from the layers that the user gave."""

from collections.abc import Mapping
from typing import Any

from pandas import DataFrame

from ...errors import InputError
from ...settings import Settings
from ...site.model import Site
from ...sources import CREDIT_COLUMN, RasterSource
from ..layers.shapes import in_frame, layer_title, read_layer, without_pins
from ..soils.soil_units import soil_units, unmapped_field
from ..tables.columns import read_names
from ..terrain.dem import UPSLOPE_MARGIN, dem_frame, read_ground
from .additions import with_site_inputs
from .boundary import drawn_field, mapped_field


def read_site(inputs: Mapping[str, Any], settings: Settings) -> Site:
    """`inputs` holds the sources of the design tool. Soils may be left out where a spacing is typed."""
    layers = {
        name: (without_pins(read_layer(source, role)), layer_title(source, role))
        for name, role in (("soils", "soil layer"), ("boundary", "boundary"))
        if (source := inputs.get(name)) is not None
    }
    if "soils" not in layers and not (layers and settings.fixed_spacing):
        raise InputError(
            "There are no soils. Give a soil layer (soils), or a field boundary (boundary) with one spacing for the "
            "whole field (fixed_spacing)."
        )
    rows, title = layers.get("boundary") or layers["soils"]
    west, south, east, north = rows.total_bounds
    frame = dem_frame(inputs["dem"], settings, rows.crs, (west + east) / 2, (south + north) / 2)
    warnings: list[str] = []
    if "boundary" in layers:
        field = drawn_field(rows, frame, title, settings.units, warnings)
    else:
        field = mapped_field(rows, frame, title, settings.units)
    terrain, about_ground = read_ground(inputs["dem"], frame, field, settings, UPSLOPE_MARGIN, settings.units)
    warnings += about_ground
    if "soils" in layers:
        rows, title = layers["soils"]
        soils = soil_units(rows, in_frame(rows, frame, title), field, settings, title, warnings)
    else:
        soils = unmapped_field(field, settings)
    site = Site(frame, terrain, field, soils, warnings=tuple(warnings), credits=credits_of(inputs["dem"], soils))
    return with_site_inputs(site, inputs, settings)


def credits_of(dem: RasterSource, soils: DataFrame) -> tuple[str, ...]:
    """A sentence for each source of public data that the files name."""
    texts = [dem.header().credit, *read_names(soils, CREDIT_COLUMN)]
    lines = [line.strip() for text in texts for line in text.splitlines()]
    return tuple(dict.fromkeys(filter(None, lines)))
