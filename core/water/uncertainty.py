"""How far a fit can be trusted: by the noise that the filter assumes, and by parts of the record that are left out.

The filter's noise forgets within days, whereas a real field also differs from the model for whole seasons. Fitting
again without each stretch of the record in turn shows by how much. Those fits are linearised around the full one.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..arrays import Floats, Mask
from .kalman import Noise, Record, covariance_of_sums
from .search import Fit

COVERAGE = 0.95
BAND = 1.96  # Standard deviations that hold that share.
_STRETCHES = 6
_READINGS_TO_A_STRETCH = 100  # Fewer say too little about the rarest twentieth.


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Covariances are of the fit's free coordinates."""

    by_noise: Floats
    by_stretches: Floats  # The jackknife's.
    reach: float  # Student's t for the coverage.
    unseen_misfit: Floats  # At each reading, of the fit that did not see it.

    @classmethod
    def of(cls, fit: Fit, moments: Floats, record: Record, noise: Noise, informs: Mask) -> "Uncertainty":
        """`moments` are the times of the misfits, and `informs` marks the fitted readings that `record` holds."""
        (wells, *flows), curvature = fit.evidence, fit.curvature
        pull = fit.jacobian * fit.weights[:, None]
        spread = np.eye(len(fit.free)) + covariance_of_sums(record, noise, pull[wells.rows][informs])
        for flow in flows:
            spread += (
                pull[flow.rows].T @ fit.jacobian[flow.rows] * flow.worth / _independent_count(fit.misfit[flow.rows])
            )
        inverse = np.linalg.inv(curvature)

        shifts, unseen = [], fit.misfit.copy()
        for rows in np.array_split(np.argsort(moments, kind="stable"), min(_STRETCHES, len(moments))):
            shifts.append(np.linalg.solve(curvature - pull[rows].T @ fit.jacobian[rows], fit.misfit[rows] @ pull[rows]))
            unseen[rows] += fit.jacobian[rows] @ shifts[-1]
        jackknife = np.cov(np.array(shifts, dtype=float).T, bias=True).astype(float) * (len(shifts) - 1)
        freedom = max(_independent_count(fit.misfit[wells.rows]) - len(fit.free), 3)
        reach = float(special.stdtrit(freedom, (1 + COVERAGE) / 2))
        return cls(inverse @ spread @ inverse, jackknife, reach, unseen[wells.rows])

    def half_width(self, weights: Floats) -> float:
        """Of the interval of a weighted sum of the coordinates, by whichever covariance makes it wider."""
        variances = (float(weights @ covariance @ weights) for covariance in (self.by_noise, self.by_stretches))
        return self.reach * max(0.0, *variances) ** 0.5

    def drift(self, variance: Floats) -> float:
        """What must be added to a forecast's `variance` at each reading, for the band to hold its share of them.

        It must do so in every stretch, since the years to come may be like the worst.
        """
        lacking = (self.unseen_misfit / BAND) ** 2 - variance
        stretches = np.array_split(lacking, int(np.clip(len(lacking) // _READINGS_TO_A_STRETCH, 1, _STRETCHES)))
        return max(0.0, *(float(np.quantile(stretch, COVERAGE)) for stretch in stretches))


def _independent_count(misfit: Floats) -> float:
    """Misfits that follow each other closely count for less."""
    persistence = np.clip(misfit[1:] @ misfit[:-1] / (misfit @ misfit + 1e-30), 0, 0.99)
    return max(len(misfit) * float((1 - persistence) / (1 + persistence)), 3.0)
