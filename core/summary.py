"""A design in a few lines for people, and as figures for programs."""

from collections import defaultdict
from typing import Any

from .network.advice import some_of
from .network.model import Kind
from .network.quantities import pipe_lengths, total_cost
from .plan import Design
from .report import Report
from .units import AREA, FLOW, LENGTH

REASONS_SHOWN = 6


def summarise(design: Design) -> Report:
    figures, warnings = _figures(design), list(design.warnings)
    if not design.network.pipes:
        warnings.append("No pipe can be laid. The undrained layer gives the reason for each part of the field.")
    return Report(figures, [*_outcome(design, figures), *_soil_lines(design), *_leftovers(design, figures)], warnings)


def _figures(design: Design) -> dict[str, Any]:
    network, lengths = design.network, pipe_lengths(design.network)
    undrained: defaultdict[str, float] = defaultdict(float)
    for land in design.undrained:
        undrained[land.reason] += land.area.area / 1e4
    return {
        "field_ha": round(design.site.boundary.area / 1e4, 3),
        "served_ha": round(design.served_ha, 3),
        "pipe_m": round(sum(row.length_m for row in lengths), 1),
        "cost": round(total_cost(network, design.prices), 2),
        "problems": len(network.problems),
        "pipes": [
            {
                "kind": row.kind.value,
                "size": row.size.name,
                "diameter_mm": row.size.inside_mm,
                "count": row.count,
                "length_m": round(row.length_m, 1),
            }
            for row in lengths
        ],
        "outlets": [
            {"id": outlet.id, "flow_lps": round(outlet.flow_lps, 3), "proposed": outlet.proposed, "note": outlet.note}
            for outlet in network.outlets
        ],
        "undrained": [
            {"reason": reason, "area_ha": round(area, 3)}
            for reason, area in sorted(undrained.items(), key=lambda item: -item[1])
        ],
        "plans": [
            {
                "description": plan.description,
                "cost": round(plan.cost, 2),
                "served_ha": round(plan.served_ha, 3),
                "pipe_m": round(plan.pipe_m, 1),
            }
            for plan in design.alternatives
        ],
    }


def _money(design: Design, amount: float) -> str:
    return f"{amount:,.0f} {design.prices.currency}".rstrip()


def _outcome(design: Design, figures: dict[str, Any]) -> list[str]:
    units, served, field = design.settings.units, design.served_ha, design.site.boundary.area / 1e4
    lines = [f"Served: {AREA.show(served, units)} of {AREA.show(field, units)} ({min(served / field, 1):.0%})."]
    for kind in Kind:
        rows = [row for row in figures["pipes"] if row["kind"] == kind]
        if sizes := ", ".join(f"{LENGTH.show(row['length_m'], units, 0)} of {row['size']}" for row in rows):
            lines.append(f"{kind.value.capitalize()}s: {sizes}.")
    for outlet in design.network.outlets:
        lines.append(f"Outlet {outlet.id}: {FLOW.show(outlet.flow_lps, units, 2)}. {outlet.note}".strip())
    return [*lines, f"Cost: {_money(design, figures['cost'])}{' at example prices' if design.prices.example else ''}."]


def _soil_lines(design: Design) -> list[str]:
    soils, units = design.site.soils[design.site.soils["gets_laterals"]], design.settings.units
    if soils.empty:
        return []
    span = " to ".join(dict.fromkeys(LENGTH.show(value, units) for value in soils["spacing_m"].agg(["min", "max"])))
    criteria, barriers = (" and ".join(sorted(set(soils[name]) - {""})) for name in ("governed_by", "barrier_from"))
    lines = [f"Spacing: {span}. Governed by: {criteria}. Barrier taken from: {barriers}."]
    for note, names in soils[soils["note"] != ""].groupby("note")["unit_name"]:
        named = some_of(sorted(set(names) - {""})) or f"{len(names)} of the units"
        lines.append(f"Soil note for {named}: {note}")
    return lines


def _leftovers(design: Design, figures: dict[str, Any]) -> list[str]:
    units, undrained = design.settings.units, figures["undrained"]
    lines = [f"Undrained, {AREA.show(row['area_ha'], units, 2)}: {row['reason']}" for row in undrained[:REASONS_SHOWN]]
    if len(undrained) > REASONS_SHOWN:
        lines.append("The undrained layer gives the reasons for the smaller areas.")
    for rank, plan in enumerate(design.alternatives):
        served = f"{AREA.show(plan.served_ha, units)} served for {_money(design, plan.cost)}"
        lines.append(f"{'Runner-up' if rank else 'Chosen plan'}: {plan.description}. {served}.")
    return lines
