"""The water table that a design gives, from the design file alone."""

from dataclasses import dataclass

from ..errors import InputError
from ..plan import Design
from ..site.terrain import Terrain
from ..units import RATE
from ..water.steady_map import water_table
from .measures import Measures


@dataclass(frozen=True, eq=False)
class WaterDepth:
    """`basis` says what the figures rest on."""

    depth: Terrain
    dry_pct: float
    basis: str


def water_depth(design: Design, measures: Measures) -> WaterDepth | None:
    """None where the soil has no K. A design that stores no water table has it solved on the ground that it stores."""
    settings = design.settings
    rate = RATE.show(settings.q, measures.system, 3 if measures.system == "us" else 1)
    basis = (
        f"Calculated for steady rain of {rate} from the soil values of the design basis, and no better than they "
        f"are. Dry land has its water table about {measures.show_length(settings.water_table_depth)} down or more."
    )
    if design.water_depth is not None and design.dry_pct is not None:
        return WaterDepth(design.water_depth, design.dry_pct, basis)
    if "k_m_day" not in design.site.soils or not (design.site.soils["k_m_day"] > 0).any():
        return None
    try:
        table = water_table(design)
    except InputError:
        return None
    if not table.converged:
        return None
    depth = Terrain(table.depth, table.grid.west, table.grid.north, table.grid.cell)
    basis += " This design stores little of the land around the field, so water from upslope may be understated."
    return WaterDepth(depth, 100 * float((~table.too_wet)[table.grid.active].mean()), basis)
