"""How far the mean of a short series may lie from its long-run value, when the series persists.

A short series understates its own autocorrelation, so an interval from one estimate of it is too narrow.
This one averages over every persistence that the series allows.
"""

import functools
import itertools

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import brentq
from scipy.special import softmax, stdtr, stdtrit

from calibra.arrays import Floats

# The candidates, equally likely beforehand: an AR(1) process with this lag-1 autocorrelation,
_AUTOCORRELATIONS = np.tanh(np.linspace(-0.3, 1.95, 19))
# which makes up this share of the variance. The rest is white noise.
_PERSISTENT_SHARES = (1.0, 0.6)


def margin_of_mean(series: Floats, level: float, spacing: float = 1.0) -> float:
    """Half the width of the interval that holds the process's mean. The values lie `spacing` lags apart."""
    anomalies, freedom = series - series.mean(), len(series) - 1
    if not anomalies.any():
        return 0.0
    size = float(np.abs(anomalies).max())
    precisions, log_determinants, variances_of_mean = _candidates(len(series), spacing)
    squares = np.einsum("i,cij,j->c", anomalies / size, precisions, anomalies / size)
    weights = softmax(-0.5 * (log_determinants + freedom * np.log(squares)))
    scales = np.sqrt(squares / freedom * variances_of_mean)
    upper = 0.5 + level / 2.0
    widest = scales.max() * stdtrit(freedom, upper)
    return size * float(
        brentq(lambda margin: weights @ stdtr(freedom, margin / scales) - upper, 0, 2 * widest)
    )


@functools.lru_cache(32)
def _candidates(length: int, spacing: float) -> tuple[Floats, Floats, Floats]:
    """For each, the precision and log determinant of the restricted likelihood, and the mean's variance."""
    lags, between = np.arange(length), np.sign(_AUTOCORRELATIONS) * np.abs(_AUTOCORRELATIONS) ** spacing
    correlations = np.array(
        [
            toeplitz(np.where(lags, share * autocorrelation**lags, 1.0))
            for autocorrelation, share in itertools.product(between, _PERSISTENT_SHARES)
        ]
    )
    inverses = np.linalg.inv(correlations)
    sums = inverses.sum(axis=1)
    totals = sums.sum(axis=1)
    precisions = inverses - np.einsum("ci,cj,c->cij", sums, sums, 1.0 / totals)
    return precisions, np.linalg.slogdet(correlations)[1] + np.log(totals), correlations.mean(axis=(1, 2))
