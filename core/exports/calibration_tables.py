"""A calibration's estimate as a table and a chart."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..settings.water import WATER
from ..units import LENGTH
from ..water.calibration import BAND, Calibration
from ..water.series import Days, Weather


def estimate_table(result: Calibration, weather: Weather, day_ends: float) -> pd.DataFrame:
    """Dates carry a time of day only if the readings do."""
    if (result.time % 1).any():
        dates = np.char.replace(_moments(result.time, weather, day_ends).astype(str), "T", " ")
    else:
        dates = (weather.first + result.time.astype(np.intp) - 1).astype(str)
    depth, low, high = _band(result)
    columns = {"depth_m": depth, "depth_low_m": low, "depth_high_m": high, "sd_m": result.deviation}
    columns |= {"model_depth_m": result.modelled, "reading_m": result.reading}
    forecast = result.time > result.time[result.used][-1]
    rounded = {name: values.round(4) for name, values in columns.items()}
    return pd.DataFrame({"date": dates, **rounded, "kind": np.where(forecast, "forecast", "estimate")})


def write_estimate_chart(path: Path, result: Calibration, weather: Weather, day_ends: float, units: str) -> None:
    from .chart import Chart, Series, write_chart

    when, scale = _moments(result.time, weather, day_ends), LENGTH.convert(1.0, units)
    depth, low, high = (values * scale for values in _band(result))
    later = np.isfinite(result.reading) & ~result.used
    series = [
        Series("Estimate, 95 % band", when, depth, band=(low, high)),
        Series("Fitted readings", when[result.used], result.reading[result.used] * scale, "points"),
    ]
    if later.any():
        series.append(Series("Later readings", when[later], result.reading[later] * scale, "points"))
    series.append(Series("Weather alone", when, result.modelled * scale, "dashed"))
    drains = [("Drains", (result.column.drain_depth - result.offset) * scale)]
    days = np.arange(int(result.time[0]), len(weather.rain))
    rain = Series("Rain", _moments(days + 0.5, weather, day_ends), weather.rain[days] * WATER.convert(1000.0, units))
    write_chart(
        path,
        Chart("Water table midway between drains", "", f"Depth ({LENGTH.unit(units)})", series, drains, downward=True),
        Chart("Rain", "", f"{WATER.unit(units)}/day", [rain]),
    )


def _moments(time: Floats, weather: Weather, day_ends: float) -> Days:
    return weather.first + np.round((time - 1) * 1440 + day_ends * 60).astype("timedelta64[m]")


def _band(result: Calibration) -> list[Floats]:
    """The estimate and the edges of its band, none of them above the surface."""
    return [np.maximum(result.estimate + side * BAND * result.deviation, 0) for side in (0, -1, 1)]
