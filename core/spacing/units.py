"""The spacing of each soil unit, as the design and the spacing tools use it."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats
from ..errors import InputError
from ..settings.spacing import METHODS, SpacingSettings
from ..theory.clay import clay_advice, contour_advice
from ..theory.falling import FALLING
from ..theory.ranges import Remark, joined
from ..units import LENGTH, PERCENT
from .cases import GIVEN, UNKNOWN, Cases, numbers
from .columns import with_columns
from .solve import CRITERIA, EQUATIONS, Spacings, solve

_UNSTORED = ("method", "ditch_water_m")


def unit_spacings(soils: pd.DataFrame, settings: SpacingSettings, slope: ArrayLike | None = None) -> pd.DataFrame:
    """A copy of `soils` with its canonical columns resolved and those of `spacing_columns` added.

    `slope` is each row's mean, as a fraction, and becomes a column too. The first bad row raises InputError.
    """
    cases = Cases.of(soils, settings)
    columns = spacing_columns(soils, cases, settings, slope)
    problems = columns.pop("problem")
    _ = columns.pop("warning")
    if (problems != "").any():
        row = np.flatnonzero(problems != "")[0]
        name = soils["unit_name"].iloc[row] if "unit_name" in soils else ""
        raise InputError(f"Soil unit {name or row + 1}: {problems[row]}")
    if "spacing_m" in soils:
        earlier = pd.to_numeric(soils["spacing_m"], errors="coerce").to_numpy(float, na_value=np.nan)
        changed = np.abs(earlier - columns["spacing_m"]) > 0.01
        differs = "The layer's own spacing_m came from other values or settings; to impose one, name it spacing."
        columns["note"][changed] = [f"{note} {differs}".lstrip() for note in columns["note"][changed]]
    if slope is not None:
        columns["slope"] = np.asarray(slope, dtype=float)
    resolved = {field.name: getattr(cases, field.name) for field in fields(cases) if field.name not in _UNSTORED}
    resolved |= {"drain_depth_m": cases.depth, "barrier_below_drains_m": cases.section.barrier}
    return with_columns(soils, columns).assign(**resolved)


def spacing_columns(
    soils: pd.DataFrame, cases: Cases, settings: SpacingSettings, slope: ArrayLike | None = None
) -> dict[str, NDArray]:
    """The results by column. `problem` says why a row has no spacing, and is "" for a good row. `warning` repeats
    what `note` says about the method's range.

    `method` is the one asked for, so that it means the same when it is read back; `equation` is the one that governed.
    """
    slopes = np.broadcast_to(0.0 if slope is None else np.nan_to_num(slope), len(cases))
    faults = _faults(cases)
    sound = cases.to_drain & ~np.any([where for where, _ in faults], axis=0)
    result = solve(cases if sound.all() else replace(cases, to_drain=sound), settings)
    unsolved = sound & np.isnan(result.spacing)
    faults += [(where & unsolved, text) for text, where in result.warnings.items()]
    given = result.equation == EQUATIONS.index(GIVEN)
    gets_laterals = given | (result.spacing >= settings.min_spacing)
    from_surface = ~np.isnan(numbers(soils, "barrier_depth_m"))
    return {
        "spacing_m": result.spacing,
        "flat_spacing_m": result.spacing,  # A released name. Slope does not change the spacing.
        "method": np.array([*METHODS, GIVEN, ""], dtype=object)[np.where(given, len(METHODS), cases.method)],
        "governed_by": np.array(CRITERIA, dtype=object)[np.where(unsolved, 0, result.equation)],
        "equation": np.array(EQUATIONS, dtype=object)[np.where(unsolved, 0, result.equation)],
        "note": joined(_notes(soils, cases, settings, result, slopes), len(cases)),
        "gets_laterals": gets_laterals,
        "barrier_from": np.array(["D", "barrier_depth"], dtype=object)[from_surface.astype(int)],
        "warning": joined([(where & ~unsolved, text) for text, where in result.warnings.items()], len(cases)),
        "problem": joined(faults, len(cases)),
    }


def contradictions(soils: pd.DataFrame, settings: SpacingSettings) -> NDArray[np.object_]:
    """For each row, what is wrong with it once the settings are filled in, or ""."""
    return joined(_faults(Cases.of(soils, settings)), len(soils))


def spacing_by_depth(resolved: pd.DataFrame, settings: SpacingSettings, depths: ArrayLike) -> Floats:
    """By row and depth, the spacing for drains at that depth, or 0 where the criteria cannot be met.

    `resolved` comes from `unit_spacings`. A given spacing holds at the row's own depth, and changes as auto's does.
    """
    return spacings_at_depths(Cases.of(resolved, settings), settings, depths)


def spacings_at_depths(cases: Cases, settings: SpacingSettings, depths: ArrayLike) -> Floats:
    """`spacing_by_depth` for cases."""
    given = ~np.isnan(cases.given_spacing_m)
    calculated = replace(cases.by("auto"), method=np.where(given, METHODS.index("auto"), cases.method))
    depth = np.column_stack([np.tile(np.asarray(depths, dtype=float), (len(cases), 1)), cases.depth])
    grid = replace(calculated[np.repeat(np.arange(len(cases)), depth.shape[1])], drain_depth_m=depth.ravel())
    spacing = np.nan_to_num(solve(grid, settings).spacing).reshape(depth.shape)
    own = spacing[:, -1:]
    spacing = spacing[:, :-1]
    works = (depth[:, :-1] > cases.water_table_depth_m[:, None]) & cases.to_drain[:, None]
    share = np.divide(spacing, own, out=works.astype(float), where=own > 0)
    return np.where(given[:, None], cases.given_spacing_m[:, None] * share, spacing)


def _faults(cases: Cases) -> list[Remark]:
    """The reader has checked each value by itself."""
    calculated = cases.to_drain & np.isnan(cases.given_spacing_m)
    falling = np.isin(cases.method, [METHODS.index(name) for name in FALLING])
    drawdown = falling | ((cases.method == METHODS.index("auto")) & ~np.isnan(cases.porosity))
    faults = [
        (cases.method == UNKNOWN, f"method is not one of {', '.join(METHODS)}. Correct it, or leave it empty."),
        (~(cases.k_m_day > 0), "K must be above zero. Correct it, or set drain to 0 to leave the unit out."),
        (np.isnan(cases.barrier_depth_m), "The barrier is missing. Give D or barrier_depth."),
        (
            falling & np.isnan(cases.porosity),
            "This method needs the drainable porosity. Give f, turn on estimate_f, or choose a steady method.",
        ),
        (
            ~falling & (cases.drain_depth_m <= cases.water_table_depth_m),
            "drain_depth is not below water_table_depth. Lay the drains deeper, or allow a higher water table.",
        ),
        (
            drawdown & (cases.drain_depth_m <= cases.end_depth_m),
            "drain_depth is not below end_depth. Lay the drains deeper, or ask for a smaller fall.",
        ),
        (drawdown & (cases.end_depth_m <= cases.start_depth_m), "end_depth must be deeper than start_depth."),
    ]
    return [(where & calculated, text) for where, text in faults]


def _notes(
    soils: pd.DataFrame, cases: Cases, settings: SpacingSettings, result: Spacings, slope: Floats
) -> list[Remark]:
    calculated = ~np.isnan(result.spacing) & np.isnan(cases.given_spacing_m)
    too_tight = result.spacing < settings.min_spacing
    is_steep = slope > settings.steep_slope / 100
    narrowest = LENGTH.show(settings.min_spacing, settings.units)
    wet_spell = np.maximum(cases.q_mm_day, settings.wet_spell_rain or 0) / 1000
    with np.errstate(invalid="ignore"):
        stated = numbers(soils, "barrier_depth_m") - cases.depth - numbers(soils, "barrier_below_drains_m")
    remarks = [
        (too_tight, f"Pipe drains would have to be closer than {narrowest}: use surface or mole drainage."),
        *((where, text) for text, where in result.notes.items()),
        *((where & ~(too_tight & (result.spacing > 0)), text) for text, where in result.warnings.items()),
        (cases.depth < cases.drain_depth_m, "The drains lie on the barrier, above the depth asked for."),
        (np.abs(stated) > 0.01, "D and barrier_depth disagree; barrier_depth was used."),
        (cases.interface_depth_m > cases.barrier_depth_m, "The second layer lies below the barrier, and is ignored."),
        (cases.k_lower_m_day == 0, "K_lower is 0, so the second layer counts as a barrier."),
        (
            (cases.method != METHODS.index(settings.method)) & (settings.method != "auto"),
            "The row's own method overrides the setting.",
        ),
        (np.isnan(numbers(soils, "porosity")) & ~np.isnan(cases.porosity), "f is an estimate from K."),
        *clay_advice(cases.section, cases.depth, wet_spell, too_tight),
        contour_advice(cases.section, np.where(too_tight | is_steep, 0, slope)),
    ]
    steep = f"Steeper than {PERCENT.show(settings.steep_slope, settings.units, 0)}: lay the drains across the slope."
    return [
        (~cases.to_drain, "Not to be drained: drain is 0."),
        *((where & calculated, text) for where, text in remarks),
        (is_steep & (result.spacing > 0), steep),
    ]
