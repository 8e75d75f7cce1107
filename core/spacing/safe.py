"""What a simulation hands to a design with each soil, and what the designer must be told of it."""

import numpy as np
import pandas as pd

from ..settings.spacing import SpacingSettings
from ..units import LENGTH
from .cases import numbers

SPACING = "spacing"
DEPTH = "drain_depth"
CAPACITY = "pipe_capacity"
RISK_NOTE = "risk_note"
_MOST_NAMED = 5


def safe_spacing_warnings(soils: pd.DataFrame, settings: SpacingSettings) -> list[str]:
    """For a design's soils: each that was simulated and found no safe spacing, and a depth that was not used."""
    if RISK_NOTE not in soils or SPACING not in soils:
        return []
    wanted = soils[numbers(soils, "to_drain", 1.0) != 0]
    notes = wanted[RISK_NOTE].fillna("").astype(str).str.strip()
    unsafe = wanted[SPACING].fillna("").astype(str).str.strip().eq("") & notes.ne("")
    warnings = [
        f"The simulation found no safe spacing for {_named(units)}, so the plan may not keep its risk of wet days "
        f"there. {note}"
        for note, units in wanted[unsafe].groupby(notes[unsafe], sort=False)
    ]
    return warnings + overruled_depth(wanted[~unsafe & wanted[SPACING].notna()], settings)


def overruled_depth(soils: pd.DataFrame, settings: SpacingSettings) -> list[str]:
    """For soils that came from a simulation. A setting at its default cannot be told from one that was not given."""
    if settings.drain_depth == SpacingSettings.drain_depth:
        return []
    asked = np.fmin(settings.drain_depth, numbers(soils, "barrier_depth_m"))
    others = soils[np.abs(numbers(soils, "drain_depth_m") - asked) > 0.005]
    if others.empty:
        return []
    setting = LENGTH.show(settings.drain_depth, settings.units, 2)
    own = LENGTH.show(others["drain_depth_m"].iloc[0], settings.units, 2)
    return [
        f"The setting drain_depth, {setting}, is not used for {_named(others)}, whose column {DEPTH} holds the depth "
        f"that was simulated, such as {own}. To change it, empty that column and simulate again."
    ]


def _named(soils: pd.DataFrame) -> str:
    names = list(dict.fromkeys(name for name in soils["unit_name"] if name))
    if not names:
        return f"{len(soils)} soil unit{'s' * (len(soils) != 1)}"
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
