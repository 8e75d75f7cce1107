"""Fitting K and f to well readings, and filtering with the fitted model (Skaggs and Mohanty 1998)."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import special
from scipy.optimize import least_squares

from ..arrays import Floats, Mask
from ..errors import InputError
from ..progress import SILENT, Progress
from ..settings.water import BalanceSettings
from ..theory.section import Section
from .balance import ON_FLOATS, Column, State, step
from .kalman import Noise, Record, covariance_of_sums, likeliest_noise, run_filter
from .series import Weather
from .simulation import DrainedSoil
from .wells import Measurements

FEWEST_READINGS = 5
BAND = 1.96  # Standard deviations that hold 95 %.
_READINGS_TO_A_TERM = 10
_SPIN_UP_DAYS = 365
_VAGUE = 9.0  # The variance of a logarithm about which the readings say nothing.
_FINEST_READING = 0.001  # Metres.

# K, f and the extinction depth are fitted as logarithms; the store (m) and the offset as they are.
_BOUNDS = {
    "log_k": np.log([1e-4, 300]),
    "log_f": np.log([1e-3, 0.6]),
    "store": np.array([0.0, 0.5]),
    "log_extinction": np.log([0.1, 100]),
    "offset": np.array([-0.4, 0.4]),
}
_SOIL, _ROOT_ZONE, _OFFSET = ("log_k", "log_f"), ("store", "log_extinction"), ("offset",)

Values = Mapping[str, float]


@dataclass(frozen=True)
class Plot:
    """What is known of the drains around the wells."""

    spacing: float
    drain_depth: float
    barrier_depth: float
    radius: float
    model: str
    c_factor: float
    balance: BalanceSettings
    well_depth: float = np.inf  # A reading this deep says only that the well is dry.

    def soil(self, k: float, porosity: float) -> DrainedSoil:
        section = Section.of(k, self.barrier_depth - self.drain_depth, self.radius)
        return DrainedSoil(section, self.drain_depth, porosity, self.model, self.c_factor)


@dataclass(frozen=True)
class Fitted:
    """A value with its 95 % interval."""

    value: float
    low: float
    high: float

    @property
    def known(self) -> bool:
        """Within a factor of two either way."""
        return self.high < 2 * self.value


@dataclass(frozen=True, eq=False)
class Calibration:
    """The arrays run from the first reading to the weather's end, with a row for each day and each reading."""

    k: Fitted
    porosity: Fitted
    k_over_porosity: Fitted
    correlation: float  # Of the errors in the logarithms of K and f.
    at_limit: bool  # K or f ended on a bound of the search.
    column: Column
    root_zone_fitted: bool
    offset: float  # How much deeper than the drains the level lies to which the water table drains.
    noise: Noise
    log_likelihood: float
    time: Floats
    reading: Floats  # NaN where there is none.
    used: Mask  # A reading that the fit and the filter saw.
    wells: Floats
    modelled: Floats  # The depth from weather alone.
    estimate: Floats
    deviation: Floats


class _Model:
    """The deterministic water table at the end of each step, for trial values."""

    def __init__(self, plot: Plot, weather: Weather, measured: Measurements, fit_until: float) -> None:
        self.plot, start = plot, measured.time[0]
        days = np.arange(max(np.floor(start) - _SPIN_UP_DAYS, 0), len(weather.rain) + 1)
        time = np.union1d(days, measured.time)
        day, lengths = np.floor(time[:-1]).astype(np.intp), np.diff(time)
        steps = np.c_[weather.rain[day] * lengths, weather.demand[day] * lengths, lengths].tolist()
        first = int(np.searchsorted(time, start))
        # Before the first reading only the root zone matters, and without evapotranspiration it is always full.
        self.spin_up, self.steps = steps[:first] if weather.demand.any() else [], steps[first:]
        self.time = time[first:]
        at = np.searchsorted(self.time, measured.time)
        self.reading, self.wells = np.full(len(self.time), np.nan), np.ones(len(self.time))
        self.reading[at], self.wells[at] = np.clip(measured.depth, 0, plot.well_depth), measured.wells
        self.used = np.isfinite(self.reading) & (self.time <= fit_until)
        self.fitted = np.flatnonzero(self.used)[1:]
        self.floor = max(plot.barrier_depth, float(self.reading[self.used].max(initial=0)))

    def column(self, values: Values) -> Column:
        soil = self.plot.soil(np.exp(values["log_k"]), np.exp(values["log_f"]))
        column = soil.column(np.asarray(self.plot.spacing), self.plot.balance)
        level = max(column.drain_depth + values["offset"], 0.05)
        column = column._replace(
            drain_depth=level,
            barrier_depth=max(self.floor, level),
            root_zone_store=values["store"],
            extinction_depth=np.exp(values["log_extinction"]),
        )
        return Column(*map(float, column))

    def depths(self, values: Values, count: int) -> Floats:
        """After none and after each of the first `count` steps. The run starts from the first reading."""
        column, state = self.column(values), State(0.0, 0.0, 0.0)
        for rain, demand, days in self.spin_up:
            state = step(column, state, rain, demand, days, ON_FLOATS)[0]
        state = State(column.drain_depth - float(self.reading[0]), state.deficit, 0.0)
        heads = [state.head]
        for rain, demand, days in self.steps[:count]:
            state = step(column, state, rain, demand, days, ON_FLOATS)[0]
            heads.append(state.head)
        return column.drain_depth - np.array(heads)

    def misfit(self, values: Values) -> Floats:
        depths = self.depths(values, self.fitted[-1])[self.fitted]
        return np.minimum(depths, self.plot.well_depth) - self.reading[self.fitted]


@dataclass(frozen=True, eq=False)
class _Fit:
    names: tuple[str, ...]
    values: Values
    misfit: Floats
    jacobian: Floats

    @property
    def scatter(self) -> float:
        return float(np.mean(self.misfit**2)) + _FINEST_READING**2

    @property
    def independent_readings(self) -> float:
        """Misfits that follow each other closely count for less."""
        persistence = np.clip(np.mean(self.misfit[1:] * self.misfit[:-1]) / self.scatter, 0, 0.99)
        return max(len(self.misfit) * float((1 - persistence) / (1 + persistence)), 3.0)


def calibrate(
    plot: Plot,
    weather: Weather,
    measured: Measurements,
    fit_until: float = np.inf,
    only_soil: bool = False,
    progress: Progress = SILENT,
) -> Calibration:
    """Least squares for the model (equation 12), then maximum likelihood for its noise (equation 10).

    Readings after the time `fit_until` are seen by neither, nor by the filter, so from there on it forecasts.
    """
    model = _Model(plot, weather, measured, fit_until)
    if (count := np.count_nonzero(model.used)) < FEWEST_READINGS:
        raise InputError(
            f"There are {count} times with a well reading to fit, but at least {FEWEST_READINGS} are needed. "
            "Add readings, or check fit_until."
        )
    if (model.reading[model.fitted] >= plot.well_depth).all():
        raise InputError(
            f"The well is dry at every reading, with well_depth {plot.well_depth:g} m. Check that setting."
        )
    fit = _best_fit(model, weather, only_soil, progress.part(0.0, 0.9))
    progress(0.9, "Estimating the noise")
    column, modelled = model.column(fit.values), model.depths(fit.values, len(model.steps))
    silent = (model.reading >= plot.well_depth) & (modelled >= plot.well_depth)
    informs = model.used & ~silent & (model.time > model.time[0])
    draining = np.minimum(modelled, np.r_[modelled[0], modelled[:-1]]) <= column.drain_depth
    departure = np.where(informs, model.reading - modelled, np.nan)
    record = Record(np.diff(model.time, prepend=model.time[0]), draining, departure, model.wells)
    noise = likeliest_noise(record.until(model.fitted[-1] + 1), column.reaction_days, measured.variance)
    estimate = run_filter(record, noise)

    jacobian = fit.jacobian[informs[model.fitted]]
    ridge = fit.scatter / _VAGUE * np.eye(len(fit.names))
    inverse = np.linalg.inv(jacobian.T @ jacobian + ridge)
    covariance = (inverse @ (covariance_of_sums(record, noise, jacobian) + _VAGUE * ridge**2) @ inverse)[:2, :2]
    reach = float(special.stdtrit(max(fit.independent_readings - len(fit.names), 3), 0.975))
    logs = np.array([fit.values[name] for name in _SOIL])

    def fitted(powers: tuple[int, int]) -> Fitted:
        spread = reach * np.sqrt(np.maximum(powers @ covariance @ powers, 0))
        return Fitted(*np.exp(powers @ logs + np.array([0, -spread, spread])).tolist())

    return Calibration(
        fitted((1, 0)),
        fitted((0, 1)),
        fitted((1, -1)),
        float(covariance[0, 1] / (np.sqrt(covariance[0, 0] * covariance[1, 1]) + 1e-300)),
        any(np.abs(_BOUNDS[name] - fit.values[name]).min() < 0.01 for name in _SOIL),
        column,
        _ROOT_ZONE[0] in fit.names,
        fit.values["offset"],
        noise,
        estimate.log_likelihood,
        model.time,
        model.reading,
        model.used,
        model.wells,
        modelled,
        modelled + estimate.mean,
        np.sqrt(estimate.variance),
    )


def _best_fit(model: _Model, weather: Weather, only_soil: bool, progress: Progress) -> _Fit:
    """K and f, with those further terms that Schwarz's criterion finds worth their cost."""
    root_zones = [(), _ROOT_ZONE] if weather.demand.any() else [()]
    choices = [_SOIL + root_zone + offset for root_zone, offset in product(root_zones, [(), _OFFSET])]
    most = len(_SOIL) if only_soil else max(len(model.fitted) // _READINGS_TO_A_TERM, len(_SOIL))
    choices = [names for names in choices if len(names) <= most]
    fits = []
    for number, names in enumerate(choices):
        own = progress.part(number / len(choices), (number + 1) / len(choices))
        starts = _starts(model, weather, names)
        tried = [_fit(model, names, start, own, at / len(starts)) for at, start in enumerate(starts)]
        fits.append(min(tried, key=lambda fit: fit.scatter))
    count = min(fits, key=lambda fit: fit.scatter).independent_readings
    return min(fits, key=lambda fit: count * np.log(fit.scatter) + len(fit.names) * np.log(max(count, 20)))


def _starts(model: _Model, weather: Weather, names: tuple[str, ...]) -> list[Values]:
    """The misfit can have several hollows, so the search starts from a tight and an open soil, wet and dry."""
    plot = model.plot
    head = np.maximum(plot.drain_depth - model.reading[model.used], 0).mean() + 0.02
    unit_resistance = plot.soil(1.0, 0.05).column(np.asarray(plot.spacing), plot.balance).resistance
    log_k = float(np.log(unit_resistance * max(weather.rain.mean(), 0.001) / head))
    root_zones = [(plot.balance.root_zone_store / 1000, plot.balance.extinction_depth)]
    if _ROOT_ZONE[0] in names:
        root_zones.append((0.01, 10.0))
    return [
        {"log_k": log_k, "log_f": np.log(f), "store": store, "log_extinction": np.log(reach), "offset": 0.0}
        for f, (store, reach) in product((0.02, 0.12), root_zones)
    ]


def _fit(model: _Model, names: tuple[str, ...], start: Values, progress: Progress, share: float) -> _Fit:
    low, high = np.array([_BOUNDS[name] for name in names]).T

    def values(free: Floats) -> Values:
        return {**start, **dict(zip(names, free.tolist(), strict=True))}

    def misfit(free: Floats) -> Floats:
        progress(share, "Fitting K and f")
        return model.misfit(values(free))

    first = np.clip([start[name] for name in names], low + 1e-3, high - 1e-3)
    scale = [1.0 if name.startswith("log") else 0.1 for name in names]
    best = least_squares(misfit, first, bounds=(low, high), x_scale=scale, ftol=1e-5, xtol=1e-5, max_nfev=60)
    return _Fit(names, values(best.x), best.fun, best.jac)
