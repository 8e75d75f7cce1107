"""The daily water table of each soil unit under a weather series."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..options import option
from ..report import Report
from ..settings.reading import SoilReading
from ..settings.risk import RiskSettings
from ..settings.spacing import SpacingSettings
from ..settings.water import DE_ZEEUW_HELLINGA, VAN_SCHILFGAARDE, WATER, BalanceSettings, WeatherReading, model_option
from ..units import LENGTH
from .declaration import Data, Input, Job, Output, Tool

if TYPE_CHECKING:
    from pandas import DataFrame

    from ..exports.simulation_tables import UnitResult
    from ..water.study import Trial

_SHARES_OF_DESIGN = (0.5, 0.75, 1.0, 1.25, 1.5, 2.0)
_MOST_SPACINGS, _MOST_DAILY_ROWS, _UNITS_LISTED = 100, 1_000_000, 12
_TABLES = (".csv", ".xlsx", ".gpkg")


@dataclass(frozen=True, kw_only=True)
class SimulateOptions(SoilReading, WeatherReading, BalanceSettings, RiskSettings, SpacingSettings):
    spacings: tuple[float, ...] = option(
        (),
        "Spacings to compare",
        "With commas between them. Leave it empty for six, from half to twice each unit's design spacing.",
        quantity=LENGTH,
        low=1,
        high=2000,
        advanced=False,
    )
    model: str = model_option(DE_ZEEUW_HELLINGA)

    def _check_together(self) -> None:
        super()._check_together()
        if len(self.spacings) > _MOST_SPACINGS:
            raise InputError(f"Setting spacings has {len(self.spacings)} values, but may have {_MOST_SPACINGS}.")


def run(job: Job[SimulateOptions]) -> Report:
    from ..exports import simulation_tables as tables
    from ..exports.features import write_features
    from ..readers.series import read_weather
    from ..water.risk import Seasons
    from ..water.study import Trial

    options = job.options
    job.progress(0.0, "Reading the soils and the weather")
    rows, weather = job.inputs["soils"].read(), read_weather(job.inputs["weather"], options)
    trial = Trial(weather, Seasons.of(weather.dates, *options.season()), options, options, options.min_spacing)
    warnings = list(weather.warnings)
    results = _simulated(job, _soils(job, rows, warnings), trial, warnings)
    if not trial.long_enough:
        warnings.append(
            f"The weather holds {len(trial.seasons)} whole seasons, too few for a return period of "
            f"{options.return_period:g} years, so no safe spacing is given. Add weather, or shorten return_period."
        )
    elif len(trial.seasons) < 3 * options.return_period:
        warnings.append(f"With only {len(trial.seasons)} seasons, the safe spacing rests on the wettest few.")

    job.progress(0.9, "Writing the results")
    comparison = tables.comparison_table(results, trial)
    write_features(job.outputs["out"], _with_spacings(rows, results, trial, options.units), "soils")
    if "comparison" in job.outputs:
        write_features(job.outputs["comparison"], comparison, "comparison")
    for name, table in (("seasons", tables.season_table), ("daily", tables.daily_table)):
        if name in job.outputs:
            write_features(job.outputs[name], table(results, trial), name)
    for name, write in (("chart", tables.write_risk_chart), ("daily_chart", tables.write_daily_chart)):
        if name in job.outputs:
            write(job.outputs[name], results, trial, options.units)
    summary = {
        "model": options.model,
        "first_date": str(weather.first),
        "last_date": str(weather.dates[-1]),
        "seasons": len(trial.seasons),
        "balance_error_pct": 100 * max(result.study.balance_error for result in results),
        "units": [_unit_summary(result, comparison) for result in results],
    }
    return Report(summary, _lines(summary, results, trial, options), warnings)


def _soils(job: Job[SimulateOptions], rows: "DataFrame", warnings: list[str]) -> "DataFrame":
    """The rows that are to be drained, resolved, with their design spacing."""
    from ..readers.soils import overlooked_columns, refuse_problems, soil_doubts, soil_values, unit_title
    from ..spacing.units import unit_spacings

    layer = f"The soil table {job.inputs['soils'].name}"
    values = soil_values(rows, job.options, layer)
    values = values[values.to_drain]
    if values.empty:
        raise InputError(f"{layer} has no unit to drain. Add a row, or set drain to 1.")
    refuse_problems(values, job.options, layer)
    warnings += overlooked_columns(rows, job.options) + soil_doubts(values, job.options)
    titles = [f"{layer}: {unit_title(*unit)}" for unit in values.unit_name.items()]
    soils = unit_spacings(values, job.options).assign(title=titles)
    for title in soils.title[soils.porosity.isna()]:
        raise InputError(f"{title} has no drainable porosity. Give f, or turn on estimate_f.")
    if estimated := int(values.porosity.isna().sum()):
        warnings.append(f"For {estimated} units, f is a rough estimate from K.")
    return soils


def _simulated(
    job: Job[SimulateOptions], soils: "DataFrame", trial: "Trial", warnings: list[str]
) -> list["UnitResult"]:
    import numpy as np

    from ..exports.simulation_tables import Daily, UnitResult
    from ..site.limits import refuse_beyond
    from ..spacing.cases import Cases
    from ..water.simulation import DrainedSoil

    options, cases = job.options, Cases.of(soils, job.options)
    if "daily" in job.outputs:
        count = len(soils) * len(trial.weather.rain) * max(len(options.spacings), 1)
        refuse_beyond(_MOST_DAILY_ROWS, count, "The daily table would have {} rows", "Use fewer units or spacings.")
    done: dict[bytes, Any] = {}
    results = []
    for at, (number, row) in enumerate(soils.iterrows()):
        progress = job.progress.part(0.9 * at / len(soils), 0.9 * (at + 1) / len(soils))
        progress(0.0, "Simulating")
        soil = DrainedSoil(cases.section[[at]], row.drain_depth_m, row.porosity, options.model, options.c_factor)
        design = max(row.flat_spacing_m, 1.0) if row.flat_spacing_m > 0 else options.min_spacing
        key = np.r_[
            (design, soil.drain_depth, soil.porosity, *(getattr(soil.section, f.name) for f in fields(soil.section)))
        ].tobytes()
        if key not in done:
            spacings = np.unique(options.spacings or np.round(design * np.array(_SHARES_OF_DESIGN), 1))
            study, outcome = trial.study(soil, spacings, progress)
            daily = None
            if "daily" in job.outputs or ("daily_chart" in job.outputs and len(done) < _UNITS_LISTED):
                kept = np.arange(len(spacings)) if options.spacings else [np.abs(spacings - design).argmin()]
                series = (outcome.depth, *outcome.losses[:3], outcome.state.pond)
                daily = Daily(spacings[kept], *(values[:, kept] for values in series))
            done[key] = study, daily
            if options.model == VAN_SCHILFGAARDE and not soil.by_kirkham:
                warnings.append(
                    f"{row.title}: Kirkham's equation does not fit this profile, so de_zeeuw_hellinga was used."
                )
            if trial.long_enough and np.isnan(study.safe_spacing):
                warnings.append(f"{row.title}: {_note(study.safe_spacing, trial, options.units)}")
        results.append(UnitResult(int(number), row.unit_name, row.flat_spacing_m, *done[key]))
    return results


def _note(spacing: float, trial: "Trial", units: str) -> str:
    from ..water.risk import WIDEST_SPACING

    if not trial.long_enough:
        return "The weather is too short for the return period."
    if spacing >= WIDEST_SPACING:
        return "Even the widest spacing that was tried keeps the risk."
    if spacing > 0:
        return ""
    return f"Not even drains {LENGTH.show(trial.narrowest, units)} apart keep the risk, so spacing is left empty."


def _with_spacings(rows: "DataFrame", results: list["UnitResult"], trial: "Trial", units: str) -> "DataFrame":
    """The user's rows, with the safe spacing in the column that a design takes as given."""
    from ..readers.columns import find_column
    from ..spacing.columns import with_columns

    rows = rows.drop(columns="risk_note", errors="ignore")
    if (given := find_column(rows, "spacing")) and given.lower() != "spacing":
        rows = rows.rename(columns={given: f"{given}_input"})
    safe = {result.number: result.study.safe_spacing for result in results}
    notes = [_note(safe[row], trial, units) if row in safe else "Not to be drained." for row in rows.index]
    return with_columns(rows, {"spacing": [safe.get(row, float("nan")) for row in rows.index], "risk_note": notes})


def _unit_summary(result: "UnitResult", comparison: "DataFrame") -> dict[str, Any]:
    safe = result.study.safe_spacing
    return {
        "unit": result.number,
        "name": result.name,
        "design_spacing_m": round(result.design_spacing, 2),
        "safe_spacing_m": safe if safe > 0 else None,
        "spacings": comparison[comparison.unit == result.number].drop(columns=["unit", "name"]).to_dict("records"),
    }


def _lines(summary: dict[str, Any], results: list["UnitResult"], trial: "Trial", options: SimulateOptions) -> list[str]:
    units, period = options.units, f"{options.return_period:g}"
    sew = "" if options.max_sew30 is None else f" and an SEW30 of {options.max_sew30:g} cm days"
    lines = [
        f"{summary['first_date']} to {summary['last_date']}: {summary['seasons']} seasons from {options.season_start} "
        f"to {options.season_end}, by {options.model}.",
        f"Allowed once in {period} seasons: {options.max_wet_days:g} days with the water table above "
        f"{LENGTH.show(options.wet_depth, units, 2)}{sew}.",
    ]
    keys = ("wet_days_mean", f"wet_days_{period}yr", "sew30_cm_days_mean", f"sew30_cm_days_{period}yr")
    headings = ("Spacing", "Wet days", f"1 in {period}", "SEW30", f"1 in {period}", "Drained a year", "Runoff a year")
    for result, unit in zip(results[:_UNITS_LISTED], summary["units"], strict=False):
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
        lines += ["{:>10}{:>10}{:>9}{:>9}{:>9}{:>16}{:>15}".format(*row) for row in (headings, *cells)]
    if len(results) > _UNITS_LISTED:
        lines += ["", f"The output has {len(results) - _UNITS_LISTED} more units."]
    return lines


TOOL = Tool(
    "simulate",
    "Simulate water table",
    "Water table",
    "Run each soil through daily weather, and find the widest spacing that keeps a risk of wet days. "
    "It compares spacings by wet days, SEW30 and their return periods. The output is the soil layer with a column "
    'called spacing, which "Design drainage" takes as given: design with the same drain depth.',
    (
        Input("soils", Data.TABLE, "Soils", "A table or layer with K, f and barrier_depth or D."),
        Input("weather", Data.FILE, "Weather", "Daily date, rain_mm and if possible et_mm: CSV, xlsx or a KNMI file."),
    ),
    SimulateOptions,
    (
        Output("out", Data.TABLE, "Soils with their widest safe spacing", (".gpkg", ".csv", ".xlsx")),
        Output("comparison", Data.TABLE, "Spacings compared", _TABLES, required=False),
        Output("seasons", Data.TABLE, "Each season and its return period", _TABLES, required=False),
        Output("daily", Data.TABLE, "Daily water table and drain flow", _TABLES, required=False),
        Output("chart", Data.CHART, "Chart of risk against spacing", (".png", ".svg", ".pdf"), required=False),
        Output("daily_chart", Data.CHART, "Chart of the wettest year", (".png", ".svg", ".pdf"), required=False),
    ),
    run,
)
