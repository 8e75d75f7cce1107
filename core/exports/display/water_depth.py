"""The water table that a design gives, from the design file alone."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...plan.model import Design
from ...site.terrain import Terrain
from ...units import RATE
from ...water.steady.steady_map import NOTABLE_EXCESS, water_table
from .measures import Measures

UNMAPPED = 0.05  # The share of a field that cells along its edge may miss.


@dataclass(frozen=True, eq=False)
class WaterDepth:
    """`basis` says what the figures rest on."""

    depth: Terrain
    dry_pct: float
    basis: str


def water_depth(design: Design, measures: Measures) -> WaterDepth | None:
    """None where the soil has no K. A design that stores no water table has it solved on the ground that it stores."""
    if design.water_depth is not None and design.dry_pct is not None:
        return WaterDepth(design.water_depth, design.dry_pct, _basis(design, design.water_depth, measures))
    if "k_m_day" not in design.site.soils or not (design.site.soils["k_m_day"] > 0).any():
        return None
    try:
        table = water_table(design)
    except InputError:
        return None
    depth = Terrain(table.depth, table.grid.west, table.grid.north, table.grid.cell)
    doubt = " This design stores little of the land around the field, so water from upslope may be understated."
    return WaterDepth(depth, table.dry_pct, _basis(design, depth, measures) + doubt) if table.converged else None


def _basis(design: Design, depth: Terrain, measures: Measures) -> str:
    settings = design.settings
    rate = RATE.show(settings.q, measures.system, 3 if measures.system == "us" else 1)
    aim, short = (measures.show_length(each, 2) for each in (settings.water_table_depth, NOTABLE_EXCESS))
    unmapped = 1 - np.isfinite(depth.heights).sum() * depth.cell**2 / design.site.boundary.area
    return (
        f"Calculated for steady rain of {rate} from the soil values of the design basis, and no better than they "
        f"are. The aim is a water table {aim} down; land that misses it by under {short} counts as dry."
    ) + f" The share leaves out the {100 * unmapped:.0f} % of the field whose soil is not known." * bool(
        unmapped > UNMAPPED
    )
