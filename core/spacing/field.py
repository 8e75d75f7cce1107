"""The spacings of a whole site, and the demand for drains that follows from them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..settings import Settings
from ..site.demand import CELL, DEPTH_STEP, Demand, unit_grid
from ..site.model import Site
from ..units import LENGTH
from .cases import Cases, numbers
from .solve import solve
from .units import spacing_by_depth, unit_spacings

LEAST_CORRIDOR = 0.15  # From the centre of a drain at design depth down to the greatest depth of its invert.
_STAND_IN_K = 0.5  # m/day
_STAND_IN_FLOW_DEPTH = 1.0  # metres from the drains down to the barrier
_TOO_WIDE = 1.1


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
    fixed = soils["given_spacing_m"].isin([settings.fixed_spacing or 0, settings.gap_spacing or 0]).to_numpy()
    soils.loc[soils["barrier_depth_m"].isna(), "barrier_from"] = ""
    _note_where_too_wide(soils, settings)

    drained = soils["gets_laterals"].to_numpy(bool)
    depth = soils["drain_depth_m"].to_numpy(float)
    if (deepest := depth[drained].max(initial=0)) + LEAST_CORRIDOR > settings.max_lateral_depth:
        figures = (deepest, settings.max_lateral_depth, deepest + 0.6)
        asked, allowed, advised = (LENGTH.show(value, settings.units, 2) for value in figures)
        raise InputError(
            f"The drain depth is {asked}, but the invert of a lateral may lie at most {allowed} deep. Raise "
            f"max_lateral_depth to about {advised}, which leaves room for grade, or lay the drains shallower."
        )
    spacing = np.where(drained, soils["spacing_m"].to_numpy(float), 0.0)
    if settings.spacing_by == "field" and drained.any():
        spacing[drained] = spacing[drained].min()
    if settings.spacing_step:
        steps = np.floor(spacing / settings.spacing_step + 1e-9)
        spacing = np.where((steps >= 1) & ~fixed, steps * settings.spacing_step, spacing)
    depths = np.arange(0, deepest + 2 * DEPTH_STEP, DEPTH_STEP)
    by_depth = np.where(depths >= depth[:, None], np.inf, spacing_by_depth(with_stand_in_soil(soils), settings, depths))
    carried = np.fmax(numbers(soils, "q_mm_day"), numbers(soils, "pipe_capacity_mm_day"))
    demand = Demand(
        west,
        south,
        unit,
        wanted=np.append(drained, False)[unit] & ~kept_out,
        spacing=np.append(spacing, 0.0),
        drain_depth=np.nan_to_num(np.append(depth, np.nan), nan=settings.drain_depth),
        recharge=np.append(np.nan_to_num(carried) / 1000, 0.0),
        spacing_by_depth=np.vstack([np.minimum(by_depth, spacing[:, None]), np.zeros(len(depths))]),
    )
    return replace(site, soils=soils), demand.with_blocks(site.blocks)


def with_stand_in_soil(soils: pd.DataFrame) -> pd.DataFrame:
    """A loam stands in where a spacing was typed and the soil is unknown.

    It decides only how fast that spacing narrows for a shallow drain, which hardly depends on K.
    """
    k = soils["k_m_day"].fillna(soils["k_above_m_day"]).fillna(_STAND_IN_K)
    barrier = soils["barrier_depth_m"].fillna(soils["drain_depth_m"] + _STAND_IN_FLOW_DEPTH)
    return soils.assign(k_m_day=k, barrier_depth_m=barrier)


def _note_where_too_wide(soils: pd.DataFrame, settings: Settings) -> None:
    """A fixed spacing is laid as typed, but the designer should hear where the soil asks for less."""
    known = (soils["gets_laterals"] & soils["k_m_day"].notna() & soils["barrier_depth_m"].notna()).to_numpy()
    if not (settings.fixed_spacing and known.any()):
        return
    needed = solve(Cases.of(soils[known], settings).by("auto"), settings).spacing
    for row, spacing in zip(soils.index[known], needed, strict=True):
        if soils.at[row, "given_spacing_m"] > _TOO_WIDE * spacing:
            asked = f"a spacing of {LENGTH.show(spacing, settings.units)}" if spacing else "more than pipes can give"
            remark = f"This soil needs {asked} to meet the criteria, so it will stay wetter."
            soils.at[row, "note"] = f"{soils.at[row, 'note']} {remark}".strip()
