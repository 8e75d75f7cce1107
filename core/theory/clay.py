"""What to do with heavy clay, where the spacing equations say little (ILRI 16, 8.5.4)."""

import numpy as np

from ..arrays import Floats, Mask
from .ranges import Remark
from .section import Section

HEAVY_CLAY_K = 0.1  # m/day
CONTRAST = 10.0  # One layer is "much more permeable" than another from this ratio on.
DEEPEST_DRAIN = 3.0  # m
SHEDDING_SLOPE = 0.01  # On flatter land, runoff has no one direction.


def clay_advice(section: Section, drain_depth: Floats, wet_spell_rate: Floats, too_tight: Mask) -> list[Remark]:
    """`wet_spell_rate` (m/day) is the rain of two or three wet days. K above the drains stands in for infiltration."""
    heavy = too_tight | (section.k_below < HEAVY_CLAY_K)
    ponds = section.k_above < wet_spell_rate
    better_below = heavy & ~ponds & section.above_interface & (section.k_lower >= CONTRAST * section.k)
    within_reach = np.less_equal(drain_depth + section.interface, DEEPEST_DRAIN)
    return [
        (ponds, "The rain of a wet spell cannot soak in, so it will pond at any spacing: use surface drainage."),
        (
            heavy & (section.k_above >= CONTRAST * section.k_below),
            "Water will perch on the tight subsoil: lay drains just below the top layer, with permeable backfill, "
            "and consider mole drains across them.",
        ),
        (better_below & within_reach, "Drains laid in the more permeable layer below could be much further apart."),
        (
            better_below & ~within_reach,
            "The more permeable layer is too deep for pipe drains; tubewells may work if its pressure is low.",
        ),
    ]


def contour_advice(section: Section, slope: Floats) -> Remark:
    """Backfill stays more permeable than tight soil, so a trench across the slope takes in runoff (ILRI 16, 8.5.1)."""
    return (
        (np.minimum(section.k_above, section.k_below) <= HEAVY_CLAY_K) & (slope >= SHEDDING_SLOPE),
        "In this tight, sloping soil, drains along the contour are better: their trenches catch surface runoff.",
    )
