"""Soil rows as arrays, with the settings filled in where a row gives nothing."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, Mask
from ..settings.spacing import METHODS, SpacingSettings
from ..theory.reservoir import porosity_from_k
from ..theory.section import Section

GIVEN = "given"
UNKNOWN = -1  # In place of an index into METHODS.


@dataclass(frozen=True, eq=False)
class Cases:
    """One item for each row, named like the soil columns. Depths are below the surface."""

    k_m_day: Floats
    k_above_m_day: Floats
    k_lower_m_day: Floats
    interface_depth_m: Floats
    barrier_depth_m: Floats
    porosity: Floats
    q_mm_day: Floats
    drain_depth_m: Floats  # As asked for: see `depth`.
    water_table_depth_m: Floats
    radius_m: Floats
    start_depth_m: Floats
    end_depth_m: Floats
    drawdown_days: Floats
    given_spacing_m: Floats
    ditch_water_m: Floats
    to_drain: Mask
    method: Ints

    @classmethod
    def of(cls, soils: pd.DataFrame, settings: SpacingSettings) -> "Cases":
        """`soils` has the canonical columns, or some of them. Of two barrier columns, barrier_depth counts."""
        k = numbers(soils, "k_m_day")
        depth = numbers(soils, "drain_depth_m", settings.drain_depth)
        k_lower = numbers(soils, "k_lower_m_day")
        interface = numbers(soils, "interface_depth_m")
        barrier = numbers(soils, "barrier_depth_m", depth + numbers(soils, "barrier_below_drains_m"))
        cases = cls(
            k_m_day=k,
            k_above_m_day=numbers(soils, "k_above_m_day", k),
            k_lower_m_day=k_lower,
            interface_depth_m=interface,
            barrier_depth_m=np.where(k_lower == 0, np.fmin(barrier, interface), barrier),
            porosity=numbers(soils, "porosity"),
            q_mm_day=numbers(soils, "q_mm_day", settings.q),
            drain_depth_m=depth,
            water_table_depth_m=numbers(soils, "water_table_depth_m", settings.water_table_depth),
            radius_m=numbers(soils, "radius_m", settings.radius),
            start_depth_m=numbers(soils, "start_depth_m", settings.start_depth),
            end_depth_m=numbers(soils, "end_depth_m", settings.end_depth),
            drawdown_days=numbers(soils, "drawdown_days", settings.days),
            given_spacing_m=numbers(soils, "given_spacing_m"),
            ditch_water_m=np.zeros(len(soils)),
            to_drain=numbers(soils, "to_drain", 1.0) != 0,
            method=_methods(soils, settings.method),
        )
        if not settings.estimate_f:
            return cases
        # The pores that empty are those above the drains.
        return replace(cases, porosity=numbers(soils, "porosity", porosity_from_k(cases.k_above_m_day)))

    def __len__(self) -> int:
        return len(self.k_m_day)

    def __getitem__(self, rows: ArrayLike | slice) -> "Cases":
        return Cases(*(getattr(self, field.name)[rows] for field in fields(self)))

    def by(self, method: str) -> "Cases":
        """The same rows, all calculated by one method."""
        nothing = np.full(len(self), np.nan)
        return replace(self, method=np.full(len(self), METHODS.index(method)), given_spacing_m=nothing)

    @cached_property
    def depth(self) -> Floats:
        """Of the drains: as asked for, or the barrier if that is shallower."""
        return np.fmin(self.drain_depth_m, self.barrier_depth_m)

    @cached_property
    def section(self) -> Section:
        # Rounded, so that an interface at the drains' level stays there whatever unit each was given in.
        interface = np.round(self.interface_depth_m - self.depth, 6)
        return Section(
            k=self.k_m_day,
            barrier=self.barrier_depth_m - self.depth,
            radius=self.radius_m,
            k_above=self.k_above_m_day,
            k_lower=self.k_lower_m_day,
            interface=np.where(self.k_lower_m_day > 0, interface, np.nan),
            ditch_water=self.ditch_water_m,
            fringe=np.zeros(len(self)),
            depth=self.depth,
        )


def numbers(soils: pd.DataFrame, column: str, default: ArrayLike = np.nan) -> Floats:
    """A column, with `default` where it is empty or missing."""
    values = soils[column].to_numpy(float, na_value=np.nan) if column in soils else np.full(len(soils), np.nan)
    return np.where(np.isnan(values), default, values)


def _methods(soils: pd.DataFrame, default: str) -> Ints:
    if "row_method" not in soils:
        return np.full(len(soils), METHODS.index(default))
    codes, texts = pd.factorize(soils["row_method"])
    names = ["_".join(str(text).lower().replace("-", " ").split()) for text in texts]
    names = [default if name in ("", GIVEN) else name for name in names]
    return np.array([METHODS.index(name) if name in METHODS else UNKNOWN for name in [*names, default]])[codes]
