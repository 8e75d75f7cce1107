"""What a simulation tells its user."""

from typing import Any

import pandas as pd

from ...exports.studies.simulation_tables import UnitResult
from ...report import Report
from ...settings.calendar import written
from ...settings.water import WATER
from ...units import LENGTH, RATE
from ...water.simulation.risk import WIDEST_SPACING, return_level
from ...water.simulation.study import Study, Trial
from ...water.weather.crops import BARE_SOIL

UNITS_LISTED = 12
_FAR_WIDER = 1.5  # Times the design spacing, which is what a soil with about twice the K would get.
_ROW = "{:>10}{:>10}{:>9}{:>9}{:>9}{:>11}{:>9}{:>16}{:>15}"


def risk_note(study: Study, trial: Trial, design: float, coefficient: float, throttled: float, units: str) -> str:
    """What must be said of a safe spacing.

    `design` is the spacing by the design criteria, and `throttled` the wet days with pipes that carry only the
    drainage `coefficient`.
    """
    safe, risk = study.safe_spacing, trial.risk
    if not trial.long_enough:
        return "The weather is too short for the return period."
    if not safe > 0:
        return f"Not even drains {LENGTH.show(trial.narrowest, units)} apart keep the risk, so spacing is left empty."
    when, rate = f"once in {risk.return_period:g} seasons", RATE.show(coefficient, units, 1 + (units == "us"))
    ponded = return_level(study.ponded_days, risk.return_period).min()
    remarks = [
        (safe >= WIDEST_SPACING, "Even the widest spacing that was tried keeps the risk."),
        (
            safe > _FAR_WIDER * design,
            f"The safe spacing, {LENGTH.show(safe, units)}, is far wider than the design spacing, "
            f"{LENGTH.show(design, units)}. Check the crop, the season, seepage and f before you design from it.",
        ),
        (
            throttled > risk.max_wet_days,
            f"Pipes that carry only the drainage coefficient, {rate}, would give {throttled:.0f} wet days {when}. "
            "Size them for a higher q, and try it as pipe_capacity.",
        ),
        (
            ponded > risk.max_wet_days,
            f"Water that cannot soak in stands on {ponded:.0f} more days {when}. That needs surface drainage.",
        ),
    ]
    return " ".join(text for applies, text in remarks if applies)


def simulation_report(results: list[UnitResult], comparison: pd.DataFrame, trial: Trial, options: Any) -> Report:
    weather = trial.surface.weather
    summary = {
        "model": options.model,
        **trial.surface.summary,
        "crop_factor": options.crop_factor,
        "first_date": str(weather.first),
        "last_date": str(weather.dates[-1]),
        "seasons": len(trial.seasons),
        "balance_error_pct": 100 * max(result.study.balance_error for result in results),
        "units": [_unit_summary(result, comparison) for result in results],
    }
    remarks = [
        (
            not trial.surface.summary["crop"]
            and options.crop_factor > 2 * BARE_SOIL
            and trial.surface.summary["et_from"],
            "crop_factor holds all year, so soil that is bare in spring comes out too dry and the spacing too wide. "
            "Unless the land is grass, choose a crop.",
        ),
        (
            not trial.long_enough,
            f"The weather holds {len(trial.seasons)} whole seasons, too few for a return period of "
            f"{options.return_period:g} years, so no safe spacing is given. Add weather, or shorten return_period.",
        ),
        (
            trial.long_enough and len(trial.seasons) < 3 * options.return_period,
            f"With only {len(trial.seasons)} seasons, the safe spacing rests on the wettest few.",
        ),
    ]
    return Report(summary, _lines(summary, results, trial, options), [text for applies, text in remarks if applies])


def _unit_summary(result: UnitResult, comparison: pd.DataFrame) -> dict[str, Any]:
    safe = result.study.safe_spacing
    return {
        "unit": result.number,
        "name": result.name,
        "design_spacing_m": round(result.design_spacing, 2),
        "safe_spacing_m": safe if safe > 0 else None,
        "spacings": comparison[comparison.unit == result.number].drop(columns=["unit", "name"]).to_dict("records"),
    }


def _lines(summary: dict[str, Any], results: list[UnitResult], trial: Trial, options: Any) -> list[str]:
    units, period = options.units, f"{options.return_period:g}"
    sew = "" if options.max_sew30 is None else f" and an SEW30 of {options.max_sew30:g} cm days"
    season, spring = (
        " to ".join(map(written, options.period(name, trial.surface.southern))) for name in ("season", "fieldwork")
    )
    lines = [
        f"{summary['first_date']} to {summary['last_date']}: {summary['seasons']} seasons from {season}, "
        f"by {options.model}.",
        trial.surface.description,
        f"Allowed once in {period} seasons: {options.max_wet_days:g} days with the water table above "
        f"{LENGTH.show(options.wet_depth, units, 2)}{sew}.",
        f"Fieldwork: days from {spring} with the water table below {LENGTH.show(options.fieldwork_depth, units, 2)} "
        f"and under {WATER.show(options.fieldwork_rain, units)} of rain.",
    ]
    keys = [
        f"{name}_{end}" for name in ("wet_days", "sew30_cm_days", "fieldwork_days") for end in ("mean", f"{period}yr")
    ]
    rare = f"1 in {period}"
    headings = ("Spacing", "Wet days", rare, "SEW30", rare, "Fieldwork", rare, "Drained a year", "Runoff a year")
    for result, unit in zip(results[:UNITS_LISTED], summary["units"], strict=False):
        safe = unit["safe_spacing_m"]
        unknown = "no safe spacing" if trial.long_enough else "too little weather to tell what is safe"
        verdict = f"widest safe spacing {LENGTH.show(safe, units)}" if safe else unknown
        lines += ["", f"{result.title}: {verdict}; design spacing {LENGTH.show(result.design_spacing, units)}."]
        cells = [
            (
                LENGTH.show(row["spacing_m"], units),
                *(f"{row[key]:.1f}" if key in row else "-" for key in keys),
                *(WATER.show(row[key], units) for key in ("drain_mm_yr", "runoff_mm_yr")),
            )
            for row in unit["spacings"]
        ]
        lines += [_ROW.format(*row) for row in (headings, *cells)]
    if len(results) > UNITS_LISTED:
        lines += ["", f"The output has {len(results) - UNITS_LISTED} more units."]
    return lines
