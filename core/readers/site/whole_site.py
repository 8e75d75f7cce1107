"""A site, from the layers that the user gave."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pandas import DataFrame

from ...errors import InputError
from ...settings import Settings
from ...site.model import Site
from ...sources import CREDIT_COLUMN, RasterSource
from ..layers.outlines import read_outline
from ..layers.shapes import in_frame, layer_title, read_layer, without_pins
from ..paths import titled
from ..remarks import gathered_remarks
from ..soils.soil_units import soil_units, unmapped_field
from ..tables.columns import read_names
from ..terrain.dem import UPSLOPE_MARGIN, dem_frame, read_ground
from ..terrain.surface import surface_doubts
from .additions import with_site_inputs
from .boundary import drawn_field, mapped_field


def read_site(inputs: Mapping[str, Any], settings: Settings) -> Site:
    """`inputs` holds the sources of the design tool. Soils may be left out where a spacing is typed."""
    with gathered_remarks() as warnings:
        site = _ground_and_soils(inputs, settings, warnings)
    site = with_site_inputs(replace(site, warnings=tuple(warnings)), inputs, settings)
    land = site.boundary.difference(site.keep_out)  # Roofs and trees do no harm where pipes are kept out.
    doubts = surface_doubts(site.terrain, land, site.frame, titled("DEM", inputs["dem"].name), settings.units)
    return replace(site, warnings=(*site.warnings, *doubts))


def _ground_and_soils(inputs: Mapping[str, Any], settings: Settings, warnings: list[str]) -> Site:
    dem = inputs["dem"]
    soil_map = inputs.get("soils")
    boundary = inputs.get("boundary")
    if soil_map is None and not (boundary is not None and settings.fixed_spacing):
        raise InputError(
            "There are no soils. Give a soil layer (soils), or a field boundary (boundary) with one spacing for the "
            "whole field (fixed_spacing)."
        )
    if soil_map is not None:
        soil_rows = without_pins(read_layer(soil_map, "soil layer"))
        soil_title = layer_title(soil_map, "soil layer")
    outline = soil_rows if boundary is None else read_outline(boundary, settings.units, one_field=True)
    west, south, east, north = outline.total_bounds
    frame = dem_frame(dem, settings, outline.crs, (west + east) / 2, (south + north) / 2)
    if boundary is None:
        field = mapped_field(outline, frame, soil_title, settings.units)
    else:
        field = drawn_field(outline, frame, layer_title(boundary, "boundary"), settings.units, warnings)
    terrain, about_ground = read_ground(dem, frame, field, settings, UPSLOPE_MARGIN, settings.units, surface=False)
    warnings += about_ground
    if soil_map is None:
        soils = unmapped_field(field, settings)
    else:
        soils = soil_units(soil_rows, in_frame(soil_rows, frame, soil_title), field, settings, soil_title, warnings)
    return Site(frame, terrain, field, soils, credits=credits_of(dem, soils))


def credits_of(dem: RasterSource, soils: DataFrame) -> tuple[str, ...]:
    """A sentence for each source of public data that the files name."""
    texts = [dem.header().credit, *read_names(soils, CREDIT_COLUMN)]
    lines = [line.strip() for text in texts for line in text.splitlines()]
    return tuple(dict.fromkeys(filter(None, lines)))
