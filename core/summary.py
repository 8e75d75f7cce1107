"""A design in a few lines."""

from collections import defaultdict

from .network.model import Kind
from .network.quantities import pipe_lengths, total_cost
from .plan import Design
from .tools.declaration import Report
from .units import AREA, FLOW, LENGTH

REASONS_SHOWN = 6


def summarise(design: Design) -> Report:
    network, units = design.network, design.settings.units
    field_ha, lengths = design.site.boundary.area / 1e4, pipe_lengths(network)
    pipe_m, cost = sum(row.length_m for row in lengths), total_cost(network, design.prices)
    by_kind: defaultdict[Kind, list[str]] = defaultdict(list)
    for row in lengths:
        by_kind[row.kind].append(f"{LENGTH.show(row.length_m, units, 0)} of {row.size.name}")
    soils = design.site.soils
    spacings, barriers = (
        soils["spacing_m"][soils["gets_laterals"]],
        sorted(set(soils["barrier_from"][soils["gets_laterals"]])),
    )
    by_reason: defaultdict[str, float] = defaultdict(float)
    for land in design.undrained:
        by_reason[land.reason] += land.area.area / 1e4
    undrained = sorted(by_reason.items(), key=lambda item: -item[1])
    currency = f" {design.prices.currency}".rstrip()

    lines = [
        f"Served: {AREA.show(design.served_ha, units)} of {AREA.show(field_ha, units)} ({min(design.served_ha / field_ha, 1):.0%})."
    ]
    if len(spacings):
        span = " to ".join(dict.fromkeys(LENGTH.show(value, units) for value in (spacings.min(), spacings.max())))
        lines.append(f"Spacing: {span}, with the barrier taken from {' and '.join(barriers)}.")
    lines += [f"{kind.value.capitalize()}s: {', '.join(sizes)}." for kind, sizes in by_kind.items()]
    lines += [
        f"Outlet {outlet.id}: {FLOW.show(outlet.flow_lps, units, 2)}. {outlet.note}".strip()
        for outlet in network.outlets
    ]
    lines.append(f"Cost: {cost:,.0f}{currency}{' at example prices' if design.prices.example else ''}.")
    lines += [f"Undrained, {AREA.show(area, units, 2)}: {reason}" for reason, area in undrained[:REASONS_SHOWN]]
    if len(undrained) > REASONS_SHOWN:
        lines.append("The undrained layer gives the reasons for the smaller areas.")
    for rank, plan in enumerate(design.alternatives):
        lines.append(
            f"{'Runner-up' if rank else 'Chosen plan'}: {plan.description}; "
            f"{AREA.show(plan.served_ha, units)} served for {plan.cost:,.0f}{currency}."
        )

    warnings = list(design.warnings)
    if not network.pipes:
        warnings.append("No pipe can be laid. The undrained layer gives the reason for each part of the field.")
    summary = {
        "field_ha": round(field_ha, 3),
        "served_ha": round(design.served_ha, 3),
        "pipe_m": round(pipe_m, 1),
        "cost": round(cost, 2),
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
        "undrained": [{"reason": reason, "area_ha": round(area, 3)} for reason, area in undrained],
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
    return Report(summary, lines, warnings)
