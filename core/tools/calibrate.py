"""K and f from well readings, and the filtered water table."""

import math
from dataclasses import dataclass, replace
from datetime import date
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..options import option
from ..report import Report
from ..settings.display import DisplaySettings
from ..settings.spacing import SpacingSettings
from ..settings.water import (
    DE_ZEEUW_HELLINGA,
    VAN_SCHILFGAARDE,
    WATER,
    BalanceSettings,
    WeatherReading,
    WellReading,
    model_option,
)
from ..units import CONDUCTIVITY, LENGTH
from .declaration import Data, Input, Job, Output, Tool

if TYPE_CHECKING:
    from ..water.calibration import Calibration, Fitted, Plot


def _needed(label: str, help: str, low: float, high: float) -> Any:
    return option(None, label, help, kind=float, quantity=LENGTH, low=low, high=high, advanced=False, required=True)


@dataclass(frozen=True, kw_only=True)
class CalibrateOptions(WellReading, WeatherReading, BalanceSettings, DisplaySettings):
    spacing: float = _needed("Drain spacing", "The wells stand midway between drains this far apart.", 1, 2000)
    drain_depth: float = _needed("Drain depth", "From the surface to the pipe's centre.", 0.3, 10)
    barrier_depth: float = _needed("Barrier depth", "From the surface to the impermeable layer.", 0.3, 1000)
    radius: float = SpacingSettings.shared("radius")
    model: str = model_option(VAN_SCHILFGAARDE)
    c_factor: float = SpacingSettings.shared("c_factor")
    fit: str = option(
        "auto",
        "What to fit",
        "With auto, also the root-zone store, the reach of capillary rise and the level to which the water table "
        "drains, each only if the readings call for it.",
        choices=("auto", "k_and_f"),
    )
    fit_until: str = option(
        "",
        "Last date to fit",
        "Such as 2011-12-31. Later readings only test the forecast. Leave it empty to fit all.",
        advanced=False,
    )
    reading_error: float | None = option(
        None,
        "Error of a reading",
        "Its standard deviation. Leave it empty for the spread between wells or, with one well, for an estimate.",
        kind=float,
        quantity=LENGTH,
        low=0,
        high=1,
    )
    well_depth: float | None = option(
        None,
        "Depth of a dry well",
        "A reading this deep says only that the water table is at least as deep.",
        kind=float,
        quantity=LENGTH,
        low=0.1,
        high=50,
    )

    def _check_together(self) -> None:
        super()._check_together()
        if self.barrier_depth < self.drain_depth:
            barrier, drains = (LENGTH.show(depth, self.units, 2) for depth in (self.barrier_depth, self.drain_depth))
            raise InputError(
                f"Setting barrier_depth is {barrier}, above the drains at {drains}. Measure both from the surface."
            )
        self.last_date()

    def last_date(self) -> date | None:
        try:
            return date.fromisoformat(self.fit_until.strip()) if self.fit_until else None
        except ValueError:
            raise InputError(f"Setting fit_until is {self.fit_until!r}, but must be a date like 2011-12-31.") from None


def run(job: Job[CalibrateOptions]) -> Report:
    from ..exports.calibration_tables import estimate_table, write_estimate_chart
    from ..exports.features import write_features
    from ..readers.series import read_weather, read_wells
    from ..water.calibration import Plot, calibrate
    from ..water.wells import combined

    options = job.options
    job.progress(0.0, "Reading the weather and the wells")
    weather = read_weather(job.inputs["weather"], options)
    readings = read_wells(job.inputs["wells"], options, options.date_order, weather)
    until = math.inf
    if last := options.last_date():
        # Just before the midnight that ends that date, and never before the date's own reading.
        until = (last - weather.first.item()).days + 1 + max((24 - options.day_ends) / 24 - 1e-5, 0)
    measured = combined(readings, until)
    if options.reading_error is not None:
        measured = replace(measured, variance=options.reading_error**2)
    geometry = (options.spacing, options.drain_depth, options.barrier_depth, options.radius)
    plot = Plot(*geometry, options.model, options.c_factor, options, options.well_depth or math.inf)
    result = calibrate(plot, weather, measured, until, options.fit == "k_and_f", job.progress.part(0.05, 0.9))

    if "out" in job.outputs:
        write_features(job.outputs["out"], estimate_table(result, weather, options.day_ends), "water_table")
    if "chart" in job.outputs:
        write_estimate_chart(job.outputs["chart"], result, weather, options.day_ends, options.units)
    summary = _summary(result, plot) | {"wells": len(readings.names)}
    warnings = [*weather.warnings, *readings.warnings, *_doubts(result, summary, options)]
    return Report(summary, _lines(result, summary, options.units), warnings)


def _summary(result: "Calibration", plot: "Plot") -> dict[str, Any]:
    import numpy as np

    from ..water.calibration import BAND

    def seen(depth: Any) -> Any:
        return np.clip(depth, 0, plot.well_depth)

    used, later, noise = result.used, np.isfinite(result.reading) & ~result.used, result.noise
    misfit = (seen(result.modelled) - result.reading)[used][1:]
    summary = {
        "K": result.k.value,
        "K_low": result.k.low,
        "K_high": result.k.high,
        "f": result.porosity.value,
        "f_low": result.porosity.low,
        "f_high": min(result.porosity.high, 1.0),
        "correlation": result.correlation,
        "identifiable": result.k.known and result.porosity.known and not result.at_limit,
        "model": VAN_SCHILFGAARDE if plot.soil(1.0, 0.1).by_kirkham else DE_ZEEUW_HELLINGA,
        "reaction_days": result.column.reaction_days,
        "root_zone_store_mm": 1000 * result.column.root_zone_store,
        "extinction_depth_m": result.column.extinction_depth,
        "drain_level_offset_m": result.offset,
        "noise_m2_day": noise.density,
        "start_variance_m2": noise.start_variance,
        "reading_error_m": math.sqrt(noise.reading_variance),
        "log_likelihood": result.log_likelihood,
        "fitted_readings": int(used.sum()),
        "fit_mae_m": float(np.abs(misfit).mean()),
        "fit_rmse_m": float(np.sqrt(np.mean(misfit**2))),
        "held_out_readings": int(later.sum()),
    }
    if later.any():
        reach = BAND * np.sqrt(result.deviation**2 + noise.reading_variance / result.wells)
        held = (seen(result.estimate - reach) <= result.reading) & (result.reading <= seen(result.estimate + reach))
        summary |= {
            "held_out_mae_m": float(np.abs(seen(result.modelled) - result.reading)[later].mean()),
            "held_out_constant_mae_m": float(np.abs(result.reading[used].mean() - result.reading[later]).mean()),
            "held_out_in_band_pct": 100 * float(held[later].mean()),
        }
    return {key: float(f"{value:.5g}") if isinstance(value, float) else value for key, value in summary.items()}


def _doubts(result: "Calibration", summary: dict[str, Any], options: CalibrateOptions) -> list[str]:
    k, f, units = result.k.known, result.porosity.known, options.units
    doubts = []
    if not (k or f) and result.k_over_porosity.known:
        doubts.append(
            f"The readings cannot tell K and f apart. They fix only the ratio K / f, "
            f"{CONDUCTIVITY.show(result.k_over_porosity.value, units, 2)}. Add readings of a rise after measured rain."
        )
    elif not (k and f):
        vague, cure = (
            ("f", "Add daily readings of a rise and a fall.")
            if k
            else ("K" if f else "either", "Add daily readings from spells when the water table is above the drains.")
        )
        doubts.append(f"The readings cannot tell K and f apart: they do not fix {vague} within a factor of two. {cure}")
    if result.at_limit:
        doubts.append(
            "K or f ended at the limit of what soil can have. Check the units, the dates and the drain depth."
        )
    if summary["model"] != options.model:
        doubts.append("The drains lie on the barrier, where Kirkham's equation fails, so de_zeeuw_hellinga was used.")
    if (deepest := float(result.reading[result.used].max())) > options.barrier_depth + 0.05:
        doubts.append(
            f"A well reads {LENGTH.show(deepest, units, 2)}, which is below the barrier. Check barrier_depth."
        )
    if summary["fit_rmse_m"] > 0.9 * result.reading[result.used].std() > 0.005:
        doubts.append(
            "The model explains little of how the wells vary. Check that the weather and its dates are right."
        )
    if options.fit_until and not summary["held_out_readings"]:
        doubts.append("No reading is later than fit_until, so the forecast is not tested.")
    return doubts


def _lines(result: "Calibration", summary: dict[str, Any], units: str) -> list[str]:
    def interval(fitted: "Fitted", scale: float = 1.0, unit: str = "", most: float = math.inf) -> str:
        value, low, high = (min(each, most) * scale for each in (fitted.value, fitted.low, fitted.high))
        return f"{value:.3g}{unit} (95 % interval {low:.3g} to {high:.3g})"

    def length(key: str) -> str:
        return LENGTH.show(summary[key], units, 2)

    lines = [
        f"K: {interval(result.k, CONDUCTIVITY.convert(1.0, units), ' ' + CONDUCTIVITY.unit(units))}",
        f"f: {interval(result.porosity, most=1.0)}",
        f"Correlation of their errors: {result.correlation:.2f}. Reaction time: {summary['reaction_days']:.3g} days, "
        f"by {summary['model']}.",
    ]
    if result.root_zone_fitted:
        store = WATER.show(summary["root_zone_store_mm"], units)
        lines.append(f"Also fitted: root_zone_store {store}, extinction_depth {length('extinction_depth_m')}.")
    if result.offset:
        offset, side = LENGTH.show(abs(result.offset), units, 2), "below" if result.offset > 0 else "above"
        lines.append(f"The water table drains to {offset} {side} the drain depth that was given.")
    lines += [
        f"Model noise: {summary['noise_m2_day']:.2g} m2/day. Error of a reading: {length('reading_error_m')}.",
        f"On weather alone, the mean error is {length('fit_mae_m')} over {summary['fitted_readings']} fitted readings.",
    ]
    if summary["held_out_readings"]:
        lines.append(
            f"Over {summary['held_out_readings']} later readings it is {length('held_out_mae_m')}, against "
            f"{length('held_out_constant_mae_m')} for a constant depth, and "
            f"{summary['held_out_in_band_pct']:.0f} % lie in the forecast's 95 % band."
        )
    return lines


TOOL = Tool(
    "calibrate",
    "Calibrate from wells",
    "Water table",
    "Fit K and the drainable porosity f to wells midway between drains, with their uncertainty. "
    "A Kalman filter then estimates the water table between readings, and forecasts it as far as the weather goes, "
    "with a 95 % band (Skaggs and Mohanty 1998).",
    (
        Input(
            "weather",
            Data.FILE,
            "Weather",
            "Daily date, rain_mm and if possible et_mm: CSV, xlsx or a KNMI file. A date's rain fell in the 24 hours "
            "before that date's well reading.",
        ),
        Input("wells", Data.TABLE, "Well readings", "A table with date, depth_m and, for several wells, well."),
    ),
    CalibrateOptions,
    (
        Output("out", Data.TABLE, "Estimated water table", (".csv", ".xlsx", ".gpkg"), required=False),
        Output("chart", Data.CHART, "Chart of the estimate", (".png", ".svg", ".pdf"), required=False),
    ),
    run,
)
