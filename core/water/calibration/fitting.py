"""Which terms of the water balance are fitted to wells and drain flow, and to what values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...progress import Progress
from ...settings.water import BalanceSettings
from ...theory.section import Section
from ..simulation.balance import Exposure, Numbers, SoilColumn
from ..simulation.daily import DrainedSoil, Fix, Run, simulate
from .least_squares import Evidence, Fit, Misfits, best_fits
from .wells import Measurements

STRETCHES = 6  # The record is cut into these, and fitted again without each.
_ROUNDS_OF_A_REFIT = 8
_OBSERVATIONS_TO_A_TERM = 10
_SPELL = 15  # Days. Errors last about this long, so the readings of one spell count as one, and its flows are summed.
_FEWEST_SPELLS = 10  # A short record is cut finer.
_WHOLE_YEAR = 365
_SPIN_UP_DAYS = 730
_PRICE_OF_MORE = np.log(5)  # K and f stand alone unless more terms make the records five times as probable.
_FINEST_READING = 0.001  # Metres.
_FINEST_FLOW = 0.0001  # Metres.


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

    def soil(self, k: Numbers, porosity: Numbers) -> DrainedSoil:
        section = Section.of(k, self.barrier_depth - self.drain_depth, self.radius)
        return DrainedSoil(section, self.drain_depth, porosity, self.model, self.c_factor)

    def column(self, values: Mapping[str, Numbers]) -> SoilColumn:
        """`values` holds k, f and any settings of the balance that differ."""
        soil = self.soil(np.atleast_1d(values["k"]), values["f"])
        return soil.column(np.asarray(self.spacing), self.balance, values)


@dataclass(frozen=True)
class Term:
    """A setting that can be fitted, in its own unit. Before any reading it is `usual`, give or take `spread`."""

    usual: float
    spread: float  # Of its logarithm, unless it is `linear`.
    low: float
    high: float
    linear: bool = False

    def value(self, coordinate: Numbers) -> Numbers:
        return self.usual + self.spread * coordinate if self.linear else self.usual * np.exp(self.spread * coordinate)

    def coordinate(self, value: float) -> float:
        return (value - self.usual if self.linear else float(np.log(value / self.usual))) / self.spread

    def at_limit(self, value: float) -> bool:
        """A limit of zero is no end of the search, but says that the process is absent."""
        return any(abs(self.coordinate(value) - self.coordinate(end)) < 0.01 for end in (self.low, self.high) if end)


_SOIL = ("k", "f")
_OFFSET = ("drain_level_offset",)
_ROOT_ZONE = ("root_zone_store", "extinction_depth", "wet_soil_share")
_SEEPAGE = ("seepage_resistance", "seepage_level", "deep_seepage")
_WITH_FLOW = ("infiltration_limit", "crop_factor", "bypass_share")  # Wells alone cannot tell these from seepage.
_NEEDS_DEMAND = (*_ROOT_ZONE, "crop_factor", "bypass_share")
_HELD_IF_SET = ("seepage_resistance", "seepage_level", "infiltration_limit", "crop_factor")
_WHEN_ABSENT = {"seepage_resistance": np.inf, "seepage_level": 0.0, "infiltration_limit": np.inf, "crop_factor": 1.0}


@dataclass(frozen=True, eq=False)
class Observations:
    """What a fit may see. The run starts from the first reading, which is therefore not fitted."""

    fix: Fix
    time: Floats
    depth: Floats
    flow_days: Ints
    flow: Floats

    @classmethod
    def of(cls, plot: Plot, measured: Measurements, flow: Floats | None, until: float) -> "Observations":
        time, depth = (values[measured.time <= until] for values in (measured.time, measured.depth))
        depth = np.clip(depth, 0, plot.well_depth)
        fix = Fix(float(time[0]), float(depth[0]))
        flow = np.zeros(0) if flow is None else flow
        days = np.flatnonzero(np.isfinite(flow))
        days = days[(days + 1 <= until) & (days != fix.day)]
        return cls(fix, time[1:], depth[1:], days, flow[days])

    @property
    def spell_starts(self) -> Ints:
        """Indices in `flow`. A day's flow depends on the hour of its rain, which a total over some days does not."""
        length = np.clip(len(self.flow) // (2 * _FEWEST_SPELLS), 1, _SPELL)
        return np.unique(self.flow_days // length, return_index=True)[1]

    @property
    def moments(self) -> Floats:
        """The time of each misfit."""
        return np.r_[self.time, self.flow_days[self.spell_starts] + 1]

    def evidence(self) -> list[Evidence]:
        """The wells, and then any flow."""

        def worth(time: Floats) -> float:
            return max(len(np.unique(time // _SPELL)), min(len(time), _FEWEST_SPELLS))

        count = len(self.time)
        wells = Evidence(np.arange(count), worth(self.time), _FINEST_READING)
        return [wells, Evidence(np.arange(count, len(self.moments)), worth(self.moments[count:]), _FINEST_FLOW)][
            : 1 + bool(self.flow.size)
        ]

    def misfits(self, run: Run, first_day: int, well_depth: float) -> Floats:
        """Model less measurement, by observation and case. The run began on the weather's day `first_day`."""
        wells = np.minimum(run.depth_at(self.time - first_day), well_depth) - self.depth[:, None]
        if not self.flow.size:
            return wells
        flow = run.losses.drained[self.flow_days - first_day] - self.flow[:, None]
        return np.vstack([wells, np.add.reduceat(flow, self.spell_starts)])

    def pipe_capacity(self) -> float | None:
        """mm/day, where the greatest flows are all alike, as they are when the pipes run full."""
        peak = self.flow.max(initial=0)
        full = np.count_nonzero(self.flow > 0.99 * peak)
        return 1000 * float(peak) if 3 <= full <= np.count_nonzero(self.flow) / 10 else None


@dataclass(frozen=True, eq=False)
class FitOutcome:
    terms: dict[str, Term]  # In the order of the fit's free coordinates.
    fit: Fit
    refits: Floats  # Those coordinates, for each stretch of the record that was left out.
    unseen_misfit: Floats  # At each reading, of the fit that did not see it.


def fit_terms(plot: Plot, exposure: Exposure, seen: Observations, only_soil: bool, progress: Progress) -> FitOutcome:
    """K and f, with those further terms that make the observations most probable."""
    terms = _terms(plot, exposure, seen)
    given = _WHEN_ABSENT | plot.balance.to_mapping()
    first = max(int(min(seen.fix.day, *seen.flow_days[:1], np.inf)) - _SPIN_UP_DAYS, 0)
    end = int(np.ceil(max([seen.time[-1], *(seen.flow_days[-1:] + 1)])))
    during = Exposure(*(daily[first:end] for daily in exposure))
    fix = replace(seen.fix, time=seen.fix.time - first)

    def misfits(points: Floats, free: Mask) -> Floats:
        values = {
            name: np.where(free[:, at], term.value(points[:, at]), given.get(name, np.nan))
            for at, (name, term) in enumerate(terms.items())
        }
        return seen.misfits(simulate(plot.column(values), during, fix), first, plot.well_depth)

    choices = [_SOIL] if only_soil else _choices(plot, during, seen)
    searches = [(names, start) for names in choices for start in _starts(names, seen)]
    starts = [[term.coordinate(start.get(name, term.usual)) for name, term in terms.items()] for _, start in searches]
    free = np.array([[name in names for name in terms] for names, _ in searches])
    low, high = np.array([(term.coordinate(term.low), term.coordinate(term.high)) for term in terms.values()]).T
    fits = best_fits(
        misfits, [seen.evidence()] * len(starts), np.array(starts), free, (low, high), progress.part(0, 0.6)
    )

    rivals = [[fit for fit, (own, _) in zip(fits, searches, strict=True) if own == names] for names in choices]
    alike = min(rivals, key=lambda fits: _cheapest(fits).implausibility + _PRICE_OF_MORE * (fits is not rivals[0]))
    best = _cheapest(alike)
    if alike is not rivals[0] and np.ptp(seen.time) >= _WHOLE_YEAR:
        best = _with_durations(alike, misfits, seen.depth, (low, high), progress.part(0.6, 0.85))
    stretches = np.array_split(np.argsort(seen.moments, kind="stable"), min(STRETCHES, len(seen.moments)))
    refits = _without_each(stretches, best, misfits, (low, high), progress.part(0.85, 1))
    unseen = best.misfit.copy()
    for rows, refit in zip(stretches, refits, strict=True):
        unseen[rows] = refit.misfit[rows]
    fitted = {name: terms[name] for name in np.array(list(terms))[best.free].tolist()}
    return FitOutcome(fitted, best, np.array([refit.point[best.free] for refit in refits]), unseen[: len(seen.time)])


def _without_each(
    stretches: list[Ints], fit: Fit, misfits: Misfits, bounds: tuple[Floats, Floats], progress: Progress
) -> list[Fit]:
    evidence = [
        [each.without(rows) for each in fit.evidence if not np.isin(each.rows, rows).all()] for rows in stretches
    ]
    starts = np.tile(fit.point, (len(stretches), 1))
    free = np.tile(fit.is_free, (len(stretches), 1))
    return best_fits(misfits, evidence, starts, free, bounds, progress, _ROUNDS_OF_A_REFIT)


def _cheapest(fits: list[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.cost)


def _with_durations(
    fits: list[Fit], misfits: Misfits, depth: Floats, bounds: tuple[Floats, Floats], progress: Progress
) -> Fit:
    """The best fit that also has the water table at each depth for as long as the wells do.

    Least squares flattens a peak that it cannot time, and so loses the wet days by which a spacing is judged. Ranked
    depths have no errors of timing, so they are trusted to half the scatter of the readings.
    """
    best = _cheapest(fits)
    wells = best.evidence[0]
    count = len(best.misfit)

    def with_ranks(points: Floats, free: Mask) -> Floats:
        own = misfits(points, free)
        return np.vstack([own, np.sort(own[wells.rows] + depth[:, None], axis=0) - np.sort(depth)[:, None]])

    ranks = Evidence(count + wells.rows, wells.worth, wells.scatter(best.misfit) ** 0.5 / 2)
    starts = np.array([fit.point for fit in fits])
    free = np.tile(best.is_free, (len(fits), 1))
    found = _cheapest(best_fits(with_ranks, [[*best.evidence, ranks]] * len(fits), starts, free, bounds, progress))
    return replace(best, point=found.point, misfit=found.misfit[:count], jacobian=found.jacobian[:count])


def _terms(plot: Plot, exposure: Exposure, seen: Observations) -> dict[str, Term]:
    """K starts from what would hold the wells' mean head under the mean rain, and most others from the settings."""
    balance = plot.balance
    head = np.maximum(plot.drain_depth - seen.depth, 0).mean() + 0.02
    rain = max(exposure.water[: int(np.ceil(seen.time[-1]))].mean(), 0.001)
    k = plot.column({"k": 1.0, "f": 0.05}).resistance.item() * rain / head
    offset = balance.drain_level_offset
    return {
        "k": Term(k, 3.0, 1e-4, 300),
        "f": Term(0.05, 1.0, 1e-3, 0.6),
        "drain_level_offset": Term(offset, 0.2, max(offset - 0.4, -2), min(offset + 0.4, 2), linear=True),
        "root_zone_store": Term(max(balance.root_zone_store, 10), 1.0, 1, 500),
        "extinction_depth": Term(balance.extinction_depth, 0.7, 0.1, 100),
        "wet_soil_share": Term(1, 0.3, 0, 2, linear=True),
        "deep_seepage": Term(balance.deep_seepage, 0.5, -10, 10, linear=True),
        "seepage_resistance": Term(1000, 1.5, 10, 1e6),
        "seepage_level": Term(plot.drain_depth + 1, 0.7, 0.1, 20, linear=True),
        "infiltration_limit": Term(40, 1.0, 2, 1000),
        "crop_factor": Term(1, 0.2, 0.3, 2),
        "bypass_share": Term(balance.bypass_share, 0.3, 0, 0.9, linear=True),
    }


def _choices(plot: Plot, exposure: Exposure, seen: Observations) -> list[tuple[str, ...]]:
    """The sets of terms that are tried. The last accounts for water that never reaches the drains."""
    held = {name for name in _HELD_IF_SET if getattr(plot.balance, name) is not None}
    held |= set() if exposure.demand.any() else set(_NEEDS_DEMAND)
    held |= set() if exposure.wet_soil.any() else {"wet_soil_share"}
    losses = _SEEPAGE + _WITH_FLOW if seen.flow.size else _SEEPAGE
    further = [(), _OFFSET + _ROOT_ZONE, _OFFSET + _ROOT_ZONE + losses]
    choices = dict.fromkeys(_SOIL + tuple(name for name in names if name not in held) for names in further)
    most = max(len(seen.moments) // _OBSERVATIONS_TO_A_TERM, len(_SOIL))
    return [names for names in choices if len(names) <= most]


def _starts(names: tuple[str, ...], seen: Observations) -> list[dict[str, float]]:
    """The misfit can have several hollows. So the search starts from a tight and an open soil, with a deep and a
    shallow root zone, and with slow seepage and fast seepage to the level at which the wells mostly rest.
    """
    ways: list[list[dict[str, float]]] = [[{"f": 0.02}, {"f": 0.12}]]
    if _ROOT_ZONE[0] in names:
        ways.append([{}, {"root_zone_store": 10, "extinction_depth": 10}])
    if _SEEPAGE[0] in names:
        ways.append([{}, {"seepage_resistance": 100, "seepage_level": float(np.quantile(seen.depth, 0.75))}])
    return [{name: value for way in mix for name, value in way.items()} for mix in product(*ways)]
