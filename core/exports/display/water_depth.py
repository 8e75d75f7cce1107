"""The water table that a design gives, from the design file alone."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...plan.model import Design
from ...site.terrain import Terrain
from ...units import RATE
from ...water.steady.steady_map import NOTABLE_EXCESS, water_table
from .measures import Measures

UNMAPPED = 0.05  # The share of a field that cells along its edge may miss.
LITTLE_GROUND = "This design stores little of the land around the field, so water from upslope may be understated."


def with_water_table(design: Design) -> tuple[Design, str]:
    """The design, and any doubt about its water table. One that stores none has it solved on its stored ground."""
    soils = design.site.soils
    if design.water_depth is not None or "k_m_day" not in soils or not (soils["k_m_day"] > 0).any():
        return design, ""
    try:
        table = water_table(design)
    except InputError:
        return design, ""
    if not table.converged:
        return design, ""
    depth = Terrain(table.depth, table.grid.west, table.grid.north, table.grid.cell)
    return replace(design, water_depth=depth, dry_pct=table.dry_pct, wet_ha=table.wet_ha), LITTLE_GROUND


def water_basis(design: Design, depth: Terrain, measures: Measures) -> str:
    """What the maps and the dry share rest on."""
    settings = design.settings
    rate = RATE.show(settings.q, measures.system, 3 if measures.system == "us" else 1)
    aim = measures.show_length(settings.water_table_depth, 2)
    sentences = [
        f"Calculated for steady rain of {rate} from the soil values of the design basis, and no better than they are.",
        f"The aim is a water table {aim} down; land that misses it by under {measures.show_length(NOTABLE_EXCESS, 2)} "
        "counts as dry.",
    ]
    if design.before:
        sentences.append("As land made dry, waterlogged land counts in full, and less wet land in part.")
    if design.site.wetlands:
        sentences.append("Wetlands and their setbacks are mapped, but count in no share.")
    unmapped = 1 - np.isfinite(depth.heights).sum() * depth.cell**2 / design.site.boundary.area
    if unmapped > UNMAPPED:
        sentences.append(f"The share leaves out the {100 * unmapped:.0f} % of the field whose soil is not known.")
    return " ".join(sentences)
