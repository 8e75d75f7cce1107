"""The spacings of a whole site, and the demand for drains that follows from them."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..settings import Settings
from ..site.demand import CELL, DEPTH_STEP, Demand, unit_grid
from ..site.model import Site
from ..units import LENGTH
from .units import spacing_by_depth, unit_spacings

LEAST_CORRIDOR = 0.15  # From the centre of a drain at design depth down to the greatest depth of its invert.


def with_spacings(site: Site, settings: Settings) -> tuple[Site, Demand]:
    """The site with each soil unit's slope and spacing, and its demand."""
    west, south, unit, kept_out = unit_grid(site)
    inside = unit >= 0
    row, column = np.nonzero(inside)
    x, y = west + (column + 0.5) * CELL, south + (row + 0.5) * CELL
    slopes = np.nan_to_num(np.hypot(*site.terrain.gradient(x, y)))
    count = len(site.soils)
    slope = np.bincount(unit[inside], slopes, count) / np.maximum(np.bincount(unit[inside], minlength=count), 1)
    soils = unit_spacings(site.soils, settings, slope)

    drained, depth = soils["gets_laterals"].to_numpy(bool), soils["drain_depth_m"].to_numpy(float)
    if (deepest := depth[drained].max(initial=0)) + LEAST_CORRIDOR > settings.max_lateral_depth:
        figures = (deepest, settings.max_lateral_depth, deepest + 0.6)
        asked, allowed, advised = (LENGTH.show(value, settings.units, 2) for value in figures)
        raise InputError(
            f"The drain depth is {asked}, but the invert of a lateral may lie at most {allowed} deep. Raise "
            f"max_lateral_depth to about {advised}, which leaves room for grade, or lay the drains shallower."
        )
    spacing = np.where(drained, soils["flat_spacing_m"].to_numpy(float), 0.0)
    if settings.spacing_by == "field" and drained.any():
        spacing[drained] = spacing[drained].min()
    if settings.spacing_step:
        steps = np.floor(spacing / settings.spacing_step + 1e-9)
        spacing = np.where(steps >= 1, steps * settings.spacing_step, spacing)
    depths = np.arange(0, deepest + 2 * DEPTH_STEP, DEPTH_STEP)
    by_depth = np.where(depths >= depth[:, None], np.inf, spacing_by_depth(soils, settings, depths))
    return replace(site, soils=soils), Demand(
        west,
        south,
        unit,
        wanted=np.append(drained, False)[unit] & ~kept_out,
        spacing=np.append(spacing, 0.0),
        drain_depth=np.nan_to_num(np.append(depth, np.nan), nan=settings.drain_depth),
        recharge=np.append(np.nan_to_num(soils["q_mm_day"].to_numpy(float)) / 1000, 0.0),
        spacing_by_depth=np.vstack([np.minimum(by_depth, spacing[:, None]), np.zeros(len(depths))]),
    )
