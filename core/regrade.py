"""The pipeline for drains that a designer edited or drew: from lines to a design."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import shapely

from .design import finish
from .errors import InputError
from .layout.outlets import with_ditch_depths
from .layout.undrained import NO_PIPE_NEAR, NOT_WORTH_IT
from .network.drawing import grade_drawing
from .plan import Design
from .progress import Progress
from .readers.catalogue import read_catalogue
from .readers.design_file import EditedDesign, is_design_file, read_edited_design
from .readers.drawn import checked_lines, edited_lines, edited_outlets, edited_soils, line_sources, read_lines
from .readers.prices import read_prices
from .readers.site import read_site
from .readers.structures import StructureReader
from .readers.terrain import UPSLOPE_MARGIN, read_ground
from .settings import Settings
from .site.model import Site
from .spacing.field import with_spacings

EARLIER = "From the first layout, so check that it still holds: "


def regrade(inputs: Mapping[str, Any], stated: Mapping[str, Any], snap: float, progress: Progress) -> Design:
    """`inputs` are those of the tool. `stated` are the settings that differ from the design's, or the defaults."""
    progress(0.0, "Reading the inputs")
    path, sources = inputs.get("design"), [inputs["lines"]] if "lines" in inputs else []
    edited = read_edited_design(path) if path and is_design_file(path) else None
    warnings: list[str] = []
    if edited:
        settings = replace(edited.design.settings, **stated)
        if _as_designed(edited, inputs, settings) and all(rows.empty for rows in edited.lines.values()):
            return edited.design
        site, lines = _stored_site(edited.design.site, inputs, settings), edited_lines(edited.lines, warnings)
    else:
        settings, sources = Settings(**stated), [*(line_sources(path) if path else ()), *sources]
        site, lines = _drawn_site(inputs, bool(sources), settings), []
    lines += [line for source in sources for line in read_lines(source, site.frame, warnings)]
    lines = checked_lines(lines, site, settings, warnings)
    if not site.outlets:
        raise InputError("There is no outlet. Add a point to the outlet layer where the water leaves the field.")
    catalogue, prices = read_catalogue(inputs.get("catalogue"), settings), read_prices(inputs.get("prices"))
    if edited:
        if edited.design.catalogue.sizes and "catalogue" not in inputs and "pipe_sizes" not in stated:
            catalogue = edited.design.catalogue
        if edited.design.prices.rows and "prices" not in inputs:
            prices = edited.design.prices

    progress(0.1, "Calculating spacings")
    site, demand = with_spacings(site, settings)
    whole, working = grade_drawing(lines, site, demand, settings, catalogue, snap, progress.part(0.2, 0.8))
    progress(0.8, "Mapping undrained land")
    noted = {outlet.id: outlet for outlet in with_ditch_depths(working, settings.units).outlets}
    outlets = tuple(noted.get(outlet.id, outlet) for outlet in whole.outlets)
    network = replace(whole, outlets=outlets, warnings=(*warnings, *whole.warnings))
    design = finish(site, demand, settings, working, catalogue, prices)
    design = replace(design, network=network, warnings=(*site.warnings, *network.warnings))
    return _with_history(design, edited.design, _as_designed(edited, inputs, settings)) if edited else design


def _drawn_site(inputs: Mapping[str, Any], has_lines: bool, settings: Settings) -> Site:
    if not has_lines:
        raise InputError("There is nothing to grade. Give a design file, or a layer of drawn drains (lines).")
    if missing := [name for name in ("soils", "outlets") if name not in inputs]:
        start = (
            f"{inputs['design'].name} is not a Field Drain design file, and plain" if "design" in inputs else "Plain"
        )
        raise InputError(f"{start} lines need soils, for their flow, and outlets. Give {' and '.join(missing)} too.")
    return read_site(inputs, settings)


def _stored_site(stored: Site, inputs: Mapping[str, Any], settings: Settings) -> Site:
    for name, layer in (("soils", "soil_units"), ("boundary", "boundary")):
        if name in inputs:
            raise InputError(f"A design file has its own {name}. Leave that input empty, and edit its layer {layer}.")
    terrain, warnings = read_ground(inputs["dem"], stored.frame, stored.boundary, settings, UPSLOPE_MARGIN)
    reader = StructureReader(stored.frame, terrain, stored.boundary, settings, warnings)
    site = replace(stored, terrain=terrain, soils=edited_soils(stored.soils, settings, warnings))
    if "exclude" in inputs:
        site = replace(site, keep_out=shapely.union(site.keep_out, reader.keep_out(inputs["exclude"])))
    outlets = reader.outlets(inputs.get("outlets")) or tuple(edited_outlets(stored.outlets, site, settings, warnings))
    return replace(site, outlets=outlets, warnings=_once(*stored.warnings, *warnings))


def _as_designed(edited: EditedDesign, inputs: Mapping[str, Any], settings: Settings) -> bool:
    return not edited.edits and settings == edited.design.settings and inputs.keys() <= {"design", "dem"}


def _with_history(design: Design, former: Design, as_designed: bool) -> Design:
    """Grading cannot find out again what the layout weighed, or what it had to leave out."""
    spacings, former_spacings = (each.site.soils["spacing_m"].round(6) for each in (design, former))
    if not (as_designed and spacings.equals(former_spacings) and design.served_ha == former.served_ha):
        found_again = {*former.site.warnings, *former.network.warnings}
        kept = [EARLIER + text.removeprefix(EARLIER) for text in former.warnings if text not in found_again]
        return replace(design, warnings=(*design.warnings, *kept))
    network = replace(design.network, warnings=_once(*former.network.warnings, *design.network.warnings))
    undrained = tuple(
        replace(land, reason=NOT_WORTH_IT) if former.alternatives and land.reason == NO_PIPE_NEAR else land
        for land in design.undrained
    )
    warnings = _once(*former.warnings, *design.warnings)
    return replace(design, network=network, undrained=undrained, alternatives=former.alternatives, warnings=warnings)


def _once(*warnings: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(warnings))
