"""What is to be graded: a design file that may have been edited, or plain lines with their site."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...network.structure_kinds import LIFT_STATION
from ...plan.model import DrawnPlan
from ...settings import Settings
from ...site.model import Site
from ..site.points_and_lines import with_site_inputs
from ..site.whole_site import read_site
from ..supplies.pipe_list import read_catalogue
from ..supplies.price_list import read_prices
from ..terrain.dem import UPSLOPE_MARGIN, read_ground
from .design_file import EditedDesign, is_design_file, read_edited_design
from .drawn import checked_lines, edited_lines, edited_outlets, edited_soils, line_sources, read_lines


def read_drawn_plan(inputs: Mapping[str, Any], stated: Mapping[str, Any]) -> DrawnPlan:
    """`inputs` are those of regrade. `stated` are the settings that differ from the design's, or from the defaults."""
    path, sources = inputs.get("design"), [inputs["lines"]] if "lines" in inputs else []
    edited = read_edited_design(path) if path and is_design_file(path) else None
    warnings: list[str] = []
    if edited:
        settings = replace(edited.design.settings, **stated)
        site, lines = stored_site(edited, inputs, settings), edited_lines(edited.lines, edited.as_graded, warnings)
    else:
        settings, sources = Settings(**stated), [*(line_sources(path) if path else ()), *sources]
        site, lines = _drawn_site(inputs, bool(sources), settings), []
    lines += [line for source in sources for line in read_lines(source, site.frame, warnings)]
    as_designed = bool(
        edited and not edited.edits and settings == edited.design.settings and inputs.keys() <= {"design", "dem"}
    )
    if lines or not as_designed:
        lines = checked_lines(lines, site, settings, warnings)
        if not (site.outlets or site.ditches or site.existing_mains):
            raise InputError("There is no outlet. Add a point to the outlet layer where the water leaves the field.")
    catalogue, prices = read_catalogue(inputs.get("catalogue"), settings), read_prices(inputs.get("prices"))
    plan = DrawnPlan(site, settings, tuple(lines), catalogue, prices, tuple(warnings))
    if not edited:
        return plan
    former = edited.design
    keeps_catalogue = former.catalogue.sizes and "catalogue" not in inputs and "pipe_sizes" not in stated
    return replace(
        plan,
        catalogue=former.catalogue if keeps_catalogue else catalogue,
        prices=former.prices if former.prices.rows and "prices" not in inputs else prices,
        lift_stations=tuple(
            station if station.id in edited.as_graded else replace(station, pipe="")
            for station in former.network.structures
            if station.type is LIFT_STATION and stated.get("pumps") != "never"
        ),
        former=former,
        as_designed=as_designed,
    )


def stored_site(edited: EditedDesign, inputs: Mapping[str, Any], settings: Settings) -> Site:
    """A design's site on the ground of the input `dem`, with its edits and with any other inputs in place."""
    stored = edited.design.site
    for name, layer in (("soils", "soil_units"), ("boundary", "boundary")):
        if name in inputs:
            raise InputError(f"A design file has its own {name}. Leave that input empty, and edit its layer {layer}.")
    terrain, warnings = read_ground(
        inputs["dem"], stored.frame, stored.boundary, settings, UPSLOPE_MARGIN, settings.units
    )
    soils = edited_soils(stored.soils, settings, warnings)
    site = with_site_inputs(replace(stored, terrain=terrain, soils=soils, outlets=(), warnings=()), inputs, settings)
    outlets = site.outlets or tuple(edited_outlets(edited, site, settings, warnings))
    return replace(site, outlets=outlets, warnings=tuple(dict.fromkeys((*stored.warnings, *warnings, *site.warnings))))


def _drawn_site(inputs: Mapping[str, Any], has_lines: bool, settings: Settings) -> Site:
    if not has_lines:
        raise InputError("There is nothing to grade. Give a design file, or a layer of drawn drains (lines).")
    given = {
        "soils": "soils" in inputs or bool(settings.fixed_spacing),
        "outlets": not inputs.keys().isdisjoint(("outlets", "ditches", "existing_mains")),
    }
    if missing := [name for name, is_given in given.items() if not is_given]:
        start = (
            f"{inputs['design'].name} is not a Field Drain design file, and plain" if "design" in inputs else "Plain"
        )
        raise InputError(
            f"{start} lines need soils, for their flow, and outlets or ditches. Give {' and '.join(missing)} too."
        )
    return read_site(inputs, settings)
