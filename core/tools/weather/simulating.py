"""The work of the simulation tool: read the soils and the weather, study each soil, and write the results."""

from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...exports.files.rows import write_features
from ...exports.studies import simulation_tables as tables
from ...exports.studies.simulation_tables import Daily, UnitResult
from ...readers.layers.crs import known_crs, longitude_latitude
from ...readers.soils.soil_columns import overlooked_columns, refuse_problems, soil_doubts, soil_values, unit_title
from ...readers.tables.columns import find_column
from ...readers.weather.records import read_weather
from ...report import Report
from ...settings.reading import SoilReading
from ...settings.water import VAN_SCHILFGAARDE
from ...site.limits import refuse_beyond
from ...spacing.cases import Cases
from ...spacing.columns import with_columns
from ...spacing.solve import solve
from ...spacing.units import unit_spacings
from ...water.simulation.daily import DrainedSoil, Fix
from ...water.simulation.study import Trial
from ...water.simulation.surface import Surface
from ..calculators.soil_rows import shortened
from ..framework.declaration import Job
from .simulation_report import UNITS_LISTED, risk_note, simulation_report

_SHARES_OF_DESIGN = (0.5, 0.75, 1.0, 1.25, 1.5, 2.0)
_MOST_DAILY_ROWS = 1_000_000


def simulate_soils(job: Job[Any]) -> Report:
    options = job.options
    job.progress(0.0, "Reading the soils and the weather")
    (rows, reading, layer), weather = _soil_rows(job), read_weather(job.inputs["weather"], options)
    surface, fix = Surface.of(weather, options, _latitude(rows)), None
    if options.known_on and 0 <= (day := (options.known_on - weather.first.item()).days) < len(weather.rain):
        fix = Fix(day + 1, options.known_depth)
    trial = Trial(surface, options, options, options.min_spacing, fix)
    warnings = [*weather.warnings, *surface.warnings]
    results = _simulated(job, _soils(rows, reading, layer, options, warnings), trial, warnings)

    job.progress(0.9, "Writing the results")
    comparison = tables.comparison_table(results, trial)
    write_features(job.outputs["out"], _with_spacings(rows, results), "soils")
    if "comparison" in job.outputs:
        write_features(job.outputs["comparison"], comparison, "comparison")
    for name, table in (("seasons", tables.season_table), ("daily", tables.daily_table)):
        if name in job.outputs:
            write_features(job.outputs[name], table(results, trial), name)
    for name, write in (("chart", tables.write_risk_chart), ("daily_chart", tables.write_daily_chart)):
        if name in job.outputs:
            write(job.outputs[name], results, trial, options.units)
    report = simulation_report(results, comparison, trial, options)
    return Report(report.summary, report.lines, warnings + report.warnings)


def _soil_rows(job: Job[Any]) -> tuple[pd.DataFrame, SoilReading, str]:
    """The rows, how to read them, and what to call them."""
    options = job.options
    if "soils" in job.inputs:
        return job.inputs["soils"].read(), options, f"The soil table {job.inputs['soils'].name}"
    if options.k is None or options.barrier_depth is None:
        raise InputError(
            "Soils (soils) is missing. Give a table or layer with K, f and barrier_depth or D, or give one soil by the "
            "settings k, f and barrier_depth."
        )
    soil = {"K": options.k, "barrier_depth": options.barrier_depth, "f": options.f}
    return pd.DataFrame(soil, index=[1], dtype=float), SoilReading(f_unit="fraction"), "The soil in the settings"


def _latitude(rows: pd.DataFrame) -> float | None:
    """Of a layer's middle. A table has none, and a simulation can do without."""
    try:
        crs = known_crs(getattr(rows, "crs", None), "")
    except InputError:
        return None
    west, south, east, north = rows.total_bounds
    latitude = float(longitude_latitude(crs, (west + east) / 2, (south + north) / 2)[1])
    return latitude if abs(latitude) <= 90 else None


def _soils(rows: pd.DataFrame, reading: SoilReading, layer: str, options: Any, warnings: list[str]) -> pd.DataFrame:
    """The rows that are to be drained, resolved, with their design spacing."""
    values = soil_values(rows, reading, layer)
    values = values[values.to_drain]
    if values.empty:
        raise InputError(f"{layer} has no unit to drain. Add a row, or set drain to 1.")
    refuse_problems(values, options, layer)
    warnings += overlooked_columns(rows, reading) + soil_doubts(values, reading)
    titles = [f"{layer}: {unit_title(*unit)}" for unit in values.unit_name.items()]
    soils = unit_spacings(values, options).assign(title=titles)
    for title in soils.title[soils.k_m_day.isna() | soils.barrier_depth_m.isna()]:
        raise InputError(f"{title} needs K and a barrier to be simulated. Give them, or set drain to 0.")
    for title in soils.title[soils.porosity.isna()]:
        raise InputError(f"{title} has no drainable porosity. Give f, or turn on estimate_f.")
    if estimated := int(values.porosity.isna().sum()):
        warnings.append(f"For {estimated} units, f is a rough estimate from K.")
    return soils


def _simulated(job: Job[Any], soils: pd.DataFrame, trial: Trial, warnings: list[str]) -> list[UnitResult]:
    options, cases = job.options, Cases.of(soils, job.options)
    if "daily" in job.outputs:
        count = len(soils) * len(trial.surface.weather.rain) * max(len(options.spacings), 1)
        refuse_beyond(_MOST_DAILY_ROWS, count, "The daily table would have {} rows", "Use fewer units or spacings.")
    # A given spacing may be an earlier run's safe one, which is no yardstick for this run's.
    by_criteria = np.where(np.isnan(cases.given_spacing_m), soils.spacing_m, solve(cases.by("auto"), options).spacing)
    done: dict[bytes, Any] = {}
    results, remarks = [], []
    for at, (number, row) in enumerate(soils.iterrows()):
        progress = job.progress.part(0.9 * at / len(soils), 0.9 * (at + 1) / len(soils))
        progress(0.0, "Simulating")
        soil = DrainedSoil(cases.section[[at]], row.drain_depth_m, row.porosity, options.model, options.c_factor)
        design = max(row.spacing_m, 1.0) if row.spacing_m > 0 else options.min_spacing
        profile = [getattr(soil.section, field.name).item() for field in fields(soil.section)]
        key = np.array([design, by_criteria[at], row.q_mm_day, soil.drain_depth, soil.porosity, *profile]).tobytes()
        if key not in done:
            spacings = np.unique(options.spacings or np.round(design * np.array(_SHARES_OF_DESIGN), 1))
            study, outcome = trial.study(soil, spacings, progress)
            daily = None
            if "daily" in job.outputs or ("daily_chart" in job.outputs and len(done) < UNITS_LISTED):
                kept = np.arange(len(spacings)) if options.spacings else [np.abs(spacings - design).argmin()]
                series = (outcome.depth, *outcome.losses, outcome.state.pond)
                daily = Daily(spacings[kept], *(values[:, kept] for values in series))
            throttled = np.nan
            if study.safe_spacing > 0 and options.pipe_capacity is None:
                throttled = trial.wet_days_with_capacity(soil, study.safe_spacing, row.q_mm_day, progress)
            note = risk_note(study, trial, by_criteria[at], row.q_mm_day, throttled, options.units)
            done[key] = study, daily, note
            if options.model == VAN_SCHILFGAARDE and not soil.by_kirkham:
                remarks.append(
                    f"{row.title}: Kirkham's equation does not fit this profile, so de_zeeuw_hellinga was used."
                )
            if note and trial.long_enough:
                remarks.append(f"{row.title}: {note}")
        results.append(UnitResult(number, row.unit_name, row.spacing_m, *done[key]))
    warnings += shortened(remarks)
    return results


def _with_spacings(rows: pd.DataFrame, results: list[UnitResult]) -> pd.DataFrame:
    """The user's rows, with the safe spacing in the column that a design takes as given."""
    rows = rows.drop(columns="risk_note", errors="ignore")
    if (given := find_column(rows, "spacing")) and given.lower() != "spacing":
        rows = rows.rename(columns={given: f"{given}_input"})
    safe = {result.number: result.study.safe_spacing for result in results}
    notes = {result.number: result.note for result in results}
    return with_columns(
        rows,
        {
            "spacing": [safe.get(row, np.nan) for row in rows.index],
            "risk_note": [notes.get(row, "Not to be drained.") for row in rows.index],
        },
    )
