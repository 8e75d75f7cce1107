"""The pipeline for drains that a designer edited or drew: from lines to a design."""

from dataclasses import replace

from ..layout.outlets.advice import with_ditch_depths
from ..network.editing.additions import led_to_outlets, with_lift_stations
from ..network.editing.following import follow_mains
from ..network.editing.hand_drawn import grade_drawing
from ..plan.model import Design, DrawnPlan
from ..progress import Progress
from ..spacing.field import with_spacings
from .design import finish, with_earlier_warnings


def regrade(plan: DrawnPlan, snap: float, progress: Progress) -> Design:
    """Ends within `snap` metres of a pipe, an outlet or a ditch are moved onto it."""
    if plan.former and not plan.lines:
        return plan.former
    settings, catalogue = plan.settings, plan.catalogue
    progress(0.0, "Calculating spacings")
    site, demand = with_spacings(plan.site, settings)

    lines, of_moves = follow_mains(plan.lines, site.outlets, snap)
    lines, of_stations = with_lift_stations(lines, plan.lift_stations, snap)
    lines = led_to_outlets(lines, site.outlets, snap)
    whole, working = grade_drawing(lines, site, demand, settings, catalogue, snap, progress.part(0.1, 0.7), plan.prices)

    progress(0.7, "Mapping wet and undrained land")
    noted = {outlet.id: outlet for outlet in with_ditch_depths(working, settings.units).outlets}
    outlets = tuple(noted.get(outlet.id, outlet) for outlet in whole.outlets)
    network = replace(whole, outlets=outlets, warnings=(*plan.warnings, *of_moves, *of_stations, *whole.warnings))
    design = finish(replace(site, outlets=outlets), demand, settings, working, catalogue, plan.prices)
    design = replace(design, network=network, warnings=(*design.warnings, *network.warnings))
    if not plan.former:
        return design
    return _with_history(replace(design, blocks=plan.former.blocks), plan.former, plan.as_designed)


def _with_history(design: Design, former: Design, as_designed: bool) -> Design:
    """Grading cannot find out again what the layout weighed, or what it had to leave out."""
    spacings, former_spacings = (each.site.soils["spacing_m"].round(6) for each in (design, former))
    if not (as_designed and spacings.equals(former_spacings) and design.served_ha == former.served_ha):
        return with_earlier_warnings(design, former)
    network = replace(design.network, warnings=_once(*former.network.warnings, *design.network.warnings))
    warnings = _once(*former.warnings, *design.warnings)
    return replace(
        design, network=network, undrained=former.undrained, alternatives=former.alternatives, warnings=warnings
    )


def _once(*warnings: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(warnings))
