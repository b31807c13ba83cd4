"""Errors that persist in time and are shared within a visit, made independent by a Kalman filter.

An error is u + e. The part u holds for a whole visit and decays as exp(−Δt/τ) between visits; e is
independent. The cost is linear in the number of samples.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calibra.lanes import entry, kernel

_LOG_TWO_PI = math.log(2.0 * math.pi)


class Visits(NamedTuple):
    """Visit v has the samples `first[v]` up to `first[v + 1]`. Those from `censored[v]` on are censored."""

    first: NDArray[np.int64]
    censored: NDArray[np.int64]
    gap: NDArray[np.float64]
    """Days since the series' previous visit. Infinite for its first, and without autocorrelation."""


@kernel
def _log_normal_cdf(x: float) -> float:
    if x > -30.0:
        return math.log(0.5 * math.erfc(-x / math.sqrt(2.0)))
    tail = 1.0 / (x * x)
    return -0.5 * (x * x + _LOG_TWO_PI) - math.log(-x) + math.log1p(tail * (3.0 * tail - 1.0))


@kernel
def _whiten(errors: NDArray[np.float64], visits: Visits, shared: float, days: float) -> float:
    own = 1.0 - shared
    log_determinant, mean, variance = 0.0, 0.0, 0.0
    for visit in range(len(visits.gap)):
        kept = math.exp(-visits.gap[visit] / days) if shared else 0.0
        mean *= kept
        variance = kept * kept * variance + (1.0 - kept * kept) * shared

        count = visits.censored[visit] - visits.first[visit]
        if shared:
            log_determinant += (count - 1) * math.log(own) + math.log(own + count * variance)
            for sample in range(visits.first[visit], visits.censored[visit]):
                surprise, gain = errors[sample] - mean, variance / (variance + own)
                errors[sample] = surprise / math.sqrt(variance + own)
                mean, variance = mean + gain * surprise, gain * own
        log_determinant += count * _LOG_TWO_PI

        # After "below the limit", u is no longer normal. It is replaced by the normal with its two moments.
        for sample in range(visits.censored[visit], visits.first[visit + 1]):
            scale = math.sqrt(variance + own)
            limit = (errors[sample] - mean) / scale
            log_below = _log_normal_cdf(limit)
            mills = math.exp(-0.5 * (limit * limit + _LOG_TWO_PI) - log_below)
            errors[sample] = -math.sqrt(-2.0 * log_below)
            mean -= variance / scale * mills
            variance -= (variance / scale) ** 2 * min(max(mills * (limit + mills), 0.0), 1.0)
    return -0.5 * log_determinant


@entry
def whiten(
    errors: NDArray[np.float64],
    visits: Visits,
    shared: NDArray[np.float64],
    days: NDArray[np.float64],
    rest: NDArray[np.float64],
) -> None:
    """Turns `errors` (members × samples, of variance 1) into r, so that the log density is `rest` − ½ Σ r².

    Each member has its share of the variance in u, and its τ.
    """
    for member in range(len(errors)):
        rest[member] = _whiten(errors[member], visits, shared[member], days[member])
