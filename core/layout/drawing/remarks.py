"""What the designer should hear about a drawn plan."""

import numpy as np

from ...arrays import Ints
from ...network.grading.service import DEPTH_TOLERANCE
from ...units import LENGTH
from .drawing import Drawing
from .pieces import PIECE

NOTABLY_CLOSER = 0.85  # Of the spacing.
NOTABLE_SHARE = 0.02  # Of the laterals.


def too_shallow_for_the_spacing(drawing: Drawing, length: Ints) -> list[str]:
    """Where a typed spacing was kept, though the drains lie so shallow that the soil would need closer rows."""
    ground, pieces = drawing.ground, drawing.pieces
    laid = drawing.laid(length) & drawing.is_row[pieces.line] & ~drawing.waived
    unit = ground.unit_at(pieces.x[laid], pieces.y[laid])
    depth = drawing.height[laid] - drawing.lowest[laid] - ground.lateral_diameter / 2
    needed = ground.demand.spacing_at_depth(unit, depth + DEPTH_TOLERANCE)
    shallow = ground.typed[unit] & (needed < NOTABLY_CLOSER * ground.demand.spacing[unit])
    if ground.settings.closer_rows or shallow.sum() <= NOTABLE_SHARE * len(shallow):
        return []
    units = ground.settings.units
    return [
        f"Gravity keeps {LENGTH.show(PIECE * shallow.sum(), units, 0)} of lateral so shallow that rows there would "
        f"have to be about {LENGTH.show(float(np.median(needed[shallow])), units, 0)} apart to do the same work. Your "
        "spacing is kept. Set closer_rows to have rows laid between them."
    ]


def old_mains_that_are_full(drawing: Drawing) -> list[str]:
    full = [each.old_main.name for each in drawing.collectors if each.old_main and each.takes_between[0] > -np.inf]
    return [
        f"{name} has no room for all the land beside it, so laterals join it only up to its capacity. The rest of that "
        "land is drained to another outlet, where one can be reached."
        for name in dict.fromkeys(full)
    ]
