"""Bounded least squares from many starts at once (Levenberg and Marquardt).

A run of the water balance costs hardly more for a hundred soils than for one. So all searches advance in step, and
their trials and differences go through the model together, which scipy's solvers cannot do.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...progress import Progress

Misfits = Callable[[Floats, Mask], Floats]

_NUDGE = 0.003  # For differences. Coordinates are scaled so that 1 is a large change.
_LEAST_GAIN = 0.003  # In log likelihood.
_MOST_DAMPING = 100.0
_LONGEST_STEP = 1.5


@dataclass(frozen=True, eq=False)
class Evidence:
    """One kind of observation. The scatter of its misfits is not known beforehand, but is estimated with the rest."""

    rows: Ints  # Of the misfits.
    worth: float  # The number of independent observations that it counts as.
    finest: float  # The least scatter that is believed.

    def without(self, rows: Ints) -> "Evidence":
        kept = np.setdiff1d(self.rows, rows)
        return Evidence(kept, self.worth * len(kept) / len(self.rows), self.finest)

    def scatter(self, misfit: Floats) -> float:
        return float(np.mean(misfit[self.rows] ** 2)) + self.finest**2


@dataclass(frozen=True, eq=False)
class Fit:
    """A point whose coordinates have a standard normal prior. The Jacobian has a column for each that is free."""

    evidence: Sequence[Evidence]
    point: Floats
    free: Ints
    misfit: Floats
    jacobian: Floats

    @property
    def is_free(self) -> Mask:
        return np.isin(np.arange(len(self.point)), self.free)

    @property
    def cost(self) -> float:
        """The negative logarithm of the posterior density, but for a constant."""
        fit = sum(each.worth * np.log(each.scatter(self.misfit)) for each in self.evidence)
        return float(fit + self.point[self.free] @ self.point[self.free]) / 2

    @property
    def weights(self) -> Floats:
        """Of each squared misfit, such that weighted least squares has the same slope as the cost."""
        weights = np.zeros(len(self.misfit))
        for each in self.evidence:
            weights[each.rows] = each.worth / len(each.rows) / each.scatter(self.misfit)
        return weights

    @property
    def curvature(self) -> Floats:
        return (self.jacobian.T * self.weights) @ self.jacobian + np.eye(len(self.free))

    @property
    def implausibility(self) -> float:
        """The negative logarithm of the marginal likelihood, by Laplace's approximation: a freedom has its price."""
        return self.cost + float(np.linalg.slogdet(self.curvature)[1]) / 2

    def stepped(self, damping: float, low: Floats, high: Floats) -> Floats:
        """The next point to try. A coordinate that presses against its bound stays there."""
        at = self.point[self.free]
        curvature = self.curvature
        slope = self.jacobian.T @ (self.weights * self.misfit) + at
        loose: Mask = np.where(slope > 0, at > low[self.free], at < high[self.free])
        damped = (curvature + damping * np.diag(np.diag(curvature)))[loose][:, loose]
        change = np.linalg.solve(damped, -slope[loose])
        point = self.point.copy()
        point[self.free[loose]] += change / max(np.abs(change).max(initial=0) / _LONGEST_STEP, 1)
        return np.clip(point, low, high)


def best_fits(
    misfits: Misfits,
    evidence: Sequence[Sequence[Evidence]],
    starts: Floats,
    free: Mask,
    bounds: tuple[Floats, Floats],
    progress: Progress,
    rounds: int = 40,
) -> list[Fit]:
    """The fit that each start leads to, on its own evidence.

    `starts` and `free` have a row for each search and a column for each coordinate. `misfits` takes such rows,
    and returns a column for each.
    """
    fits: dict[int, Fit] = {}
    trials = dict(enumerate(np.clip(starts, *bounds)))
    damping = np.full(len(starts), 0.01)
    for turn in range(rounds):
        progress(max(turn / rounds, 1 - len(trials) / len(starts)), "Fitting")
        nudged = [np.vstack([point, point + _NUDGE * np.eye(len(point))[free[at]]]) for at, point in trials.items()]
        sizes = [len(points) for points in nudged]
        results = misfits(np.vstack(nudged), np.repeat(free[list(trials)], sizes, axis=0))
        for (at, point), own in zip(list(trials.items()), np.hsplit(results, np.cumsum(sizes)[:-1]), strict=True):
            tried = Fit(evidence[at], point, np.flatnonzero(free[at]), own[:, 0], (own[:, 1:] - own[:, :1]) / _NUDGE)
            gain = fits[at].cost - tried.cost if at in fits else np.inf
            if gain > 0:
                fits[at] = tried
            damping[at] *= 0.2 if gain > 0 else 10
            if abs(gain) < _LEAST_GAIN or damping[at] > _MOST_DAMPING:
                del trials[at]
            else:
                trials[at] = fits[at].stepped(damping[at], *bounds)
        if not trials:
            break
    return list(fits.values())
