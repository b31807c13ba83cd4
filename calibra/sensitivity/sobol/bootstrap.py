"""The bootstrap of Sobol's indices.

Each estimator is a ratio of means over the samples. So a resample needs only how often it drew each sample,
and one product of matrices gives all resamples of all factors. SALib draws the same resamples, but copies the
outputs for each factor and pair, which takes longer than the runs of a fast model.
"""

import numpy as np
from scipy.special import ndtri

from calibra.arrays import Floats
from calibra.sensitivity.estimating import CONFIDENCE, RESAMPLES


class Bootstrap:
    """Half-widths of the intervals, for the estimators of Saltelli (2002) and Saltelli et al. (2010)."""

    def __init__(self, blocks: Floats, factors: int, seed: int) -> None:
        """`blocks` is samples × their runs: A, A with each factor from B, perhaps the converse, and B."""
        samples = len(blocks)
        drawn = np.random.default_rng(seed).integers(samples, size=(samples, RESAMPLES))
        counts = np.bincount((drawn + samples * np.arange(RESAMPLES)).ravel(), minlength=drawn.size)
        self._weights = counts.reshape(RESAMPLES, samples) / samples

        runs = ((blocks - blocks.mean()) / blocks.std()).T.copy()
        self._a, self._b = runs[:1], runs[-1:]
        self._ab, self._ba = runs[1 : factors + 1], runs[factors + 1 : -1]
        mean = self._means((self._a + self._b) / 2.0)
        self._variance = self._means((self._a**2 + self._b**2) / 2.0) - mean**2
        self._first_order = self._shares(self._b * (self._ab - self._a))

    def first_order(self) -> Floats:
        return _margin(self._first_order)

    def total(self) -> Floats:
        return _margin(self._shares((self._a - self._ab) ** 2 / 2.0))

    def second_order(self) -> Floats:
        """Factors × factors. A pair's is above the diagonal."""
        margins = np.full((len(self._ab), len(self._ab)), np.nan)
        for j, swapped in enumerate(self._ba):
            later = slice(j + 1, None)
            closed = self._shares(swapped * self._ab[later] - self._a * self._b)
            margins[j, later] = _margin(closed - self._first_order[j] - self._first_order[later])
        return margins

    def _means(self, terms: Floats) -> Floats:
        """Terms × resamples, from terms × samples. BLAS is avoided, as its sums depend on its threads."""
        return np.asarray(np.einsum("ts,rs->tr", terms, self._weights))

    def _shares(self, terms: Floats) -> Floats:
        """Of the variance. They are 0 in a resample that has none."""
        means = self._means(terms)
        varies = self._variance > np.finfo(float).eps
        return np.asarray(np.divide(means, self._variance, out=np.zeros_like(means), where=varies))


def _margin(resampled: Floats) -> Floats:
    return np.asarray(ndtri(0.5 + CONFIDENCE / 2.0) * resampled.std(axis=1, ddof=1))
