"""How far samples repeat each other, so that a likelihood of independent errors can be weighed down.

This is the magnitude adjustment of a composite likelihood (Ribatet, Cooley and Davison 2012). It needs no
model of the errors' correlation, and so cannot be misled by a wrong one.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr
from scipy.stats import norm

from calibra.arrays import Floats

_LONGEST_WINDOW = 365  # d
_FEWEST_WINDOWS = 6


@dataclass(frozen=True)
class Linearised:
    """One variable's errors near the best fit, as normal scores."""

    errors: Floats
    """Those of censored samples are the limit's."""
    slopes: Floats
    """Samples × unknowns."""
    measured: NDArray[np.bool_]
    days: NDArray[np.int64]

    def _pull_and_curvature(self) -> tuple[Floats, Floats]:
        """The first two derivatives of each sample's negative log likelihood by its error."""
        mills = np.exp(norm.logpdf(self.errors) - log_ndtr(self.errors))
        return (
            np.where(self.measured, self.errors, -mills),
            np.where(self.measured, 1.0, mills * (self.errors + mills)),
        )

    @property
    def information(self) -> Floats:
        """What independent errors would tell about the unknowns."""
        return np.asarray((self.slopes.T * self._pull_and_curvature()[1]) @ self.slopes)

    def weight(self, parameters: int) -> float:
        """The information on the first unknowns over the real variance of their gradient, and at most 1."""
        claimed = self.information[:parameters, :parameters]
        gradients = self.slopes[:, :parameters] * self._pull_and_curvature()[0][:, np.newaxis]
        # With the prior's precision added, directions that the samples hardly inform do not count.
        covariance = np.linalg.inv(claimed + np.eye(parameters))
        promised = np.trace(covariance @ claimed)
        real = np.trace(covariance @ _variance_of_sum(gradients, self.days))
        return float(promised / real) if real > promised else 1.0


def _variance_of_sum(terms: Floats, days: NDArray[np.int64]) -> Floats:
    """Of samples × columns that persist in time, from sums in a moving window (Newey and West 1987)."""
    span = int(np.ptp(days)) + 1
    window = min(_LONGEST_WINDOW, max(span // _FEWEST_WINDOWS, 1))
    by_day = np.zeros((span + 2 * window, terms.shape[1]))
    np.add.at(by_day, days - days.min() + window, terms - terms.mean(axis=0))
    so_far = by_day.cumsum(axis=0)
    sums = so_far[window:] - so_far[:-window]
    # Centring takes out about one window's share of the variance.
    return np.asarray(sums.T @ sums / (window * (1.0 - min(window / span, 0.5))))
