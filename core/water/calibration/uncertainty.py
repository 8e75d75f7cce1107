"""How far a fit can be trusted: by the noise that the filter assumes, and by parts of the record that are left out.

The filter's noise forgets within days, whereas a real field also differs from the model for whole seasons. Fitting
again without each stretch of the record in turn shows by how much.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ...arrays import Floats, Mask
from .fitting import STRETCHES, FitOutcome
from .kalman import Noise, Record, covariance_of_sums

COVERAGE = 0.95
BAND = 1.96  # Standard deviations that hold that share.
_FREEDOM_OF_A_WALK = 3  # Its few longest swings make up nearly all of its variance.
_READINGS_TO_A_STRETCH = 100  # Fewer say too little about the rarest twentieth.


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Covariances are of the fit's free coordinates."""

    by_noise: Floats
    by_stretches: Floats  # The jackknife's.
    reach: float  # Student's t for the coverage.
    unseen_misfit: Floats  # At each reading, of the fit that did not see it.
    wander: float  # m2: the variance that a forecast gains over a time as long as the record.

    @classmethod
    def of(cls, outcome: FitOutcome, record: Record, noise: Noise, informs: Mask) -> "Uncertainty":
        """`informs` marks the fitted readings that `record` holds."""
        fit = outcome.fit
        (wells, *flows) = outcome.fit.evidence
        pull = fit.jacobian * fit.weights[:, None]
        spread = np.eye(len(fit.free)) + covariance_of_sums(record, noise, pull[wells.rows][informs])
        for flow in flows:
            spread += (
                pull[flow.rows].T @ fit.jacobian[flow.rows] * flow.worth / _independent_count(fit.misfit[flow.rows])
            )
        inverse = np.linalg.inv(fit.curvature)
        jackknife = (np.cov(outcome.refits.T, bias=True) * (len(outcome.refits) - 1)).astype(float)
        freedom = max(_independent_count(fit.misfit[wells.rows]) - len(fit.free), 3)
        reach = float(special.stdtrit(freedom, (1 + COVERAGE) / 2))
        return cls(inverse @ spread @ inverse, jackknife, reach, outcome.unseen_misfit, _wander(fit.misfit[wells.rows]))

    def half_width(self, weights: Floats) -> float:
        """Of the interval of a weighted sum of the coordinates, by whichever covariance makes it wider."""
        variances = (float(weights @ covariance @ weights) for covariance in (self.by_noise, self.by_stretches))
        return self.reach * max(0.0, *variances) ** 0.5

    def drift(self, variance: Floats) -> float:
        """What must be added to a forecast's `variance` at each reading, for the band to hold its share of them.

        It must do so in every stretch, since the years to come may be like the worst.
        """
        lacking = (self.unseen_misfit / BAND) ** 2 - variance
        stretches = np.array_split(lacking, int(np.clip(len(lacking) // _READINGS_TO_A_STRETCH, 1, STRETCHES)))
        return max(0.0, *(float(np.quantile(stretch, COVERAGE)) for stretch in stretches))


def _wander(misfit: Floats) -> float:
    """Fields and wells change. The slow part of the misfit is taken for a random walk, whose variance about its own
    mean is a sixth of what it gains over the record. One record of such a walk tells little of its pace, so the
    band is widened to Student's.
    """
    stretches = np.array_split(misfit, STRETCHES)
    if len(stretches[-1]) < STRETCHES:
        return 0.0
    widening = special.stdtrit(_FREEDOM_OF_A_WALK, (1 + COVERAGE) / 2) / BAND
    return 6 * float(np.var([stretch.mean() for stretch in stretches], ddof=1) * widening**2)


def _independent_count(misfit: Floats) -> float:
    """Misfits that follow each other closely count for less."""
    persistence = np.clip(misfit[1:] @ misfit[:-1] / (misfit @ misfit + 1e-30), 0, 0.99)
    return max(len(misfit) * float((1 - persistence) / (1 + persistence)), 3.0)
