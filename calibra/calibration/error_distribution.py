"""The distribution of a single sample about the model's value."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, ndtr, ndtri, stdtr

from calibra.arrays import Floats

_SMALLEST_TAIL = 1e-300


def on_error_scale(values: Floats, logarithmic: bool) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(values) if logarithmic else values


@dataclass(frozen=True)
class ErrorDistribution:
    """Normal, or Student's t if it has `freedom`. Each array is members × samples, or broadcasts to it."""

    logarithmic: bool
    centre: Floats
    scale: Floats
    freedom: Floats | None
    lowest: float = -np.inf
    """A new sample that would lie below this lies at it."""

    def standardised(self, observed: Floats) -> Floats:
        return (on_error_scale(observed, self.logarithmic) - self.centre) / self.scale

    def cdf(self, observed: Floats) -> Floats:
        error = self.standardised(observed)
        return np.asarray(ndtr(error) if self.freedom is None else stdtr(self.freedom, error))

    def draw(self, rng: np.random.Generator) -> Floats:
        shape = self.centre.shape
        noise = rng.standard_normal(shape) if self.freedom is None else rng.standard_t(self.freedom, shape)
        values = self.centre + self.scale * noise
        return np.exp(np.minimum(values, 700.0)) if self.logarithmic else np.maximum(values, self.lowest)

    def normal_scores(self, observed: Floats) -> tuple[Floats, Floats]:
        """The standard normal value with each sample's probability, and the log of its slope.

        Errors are correlated as these scores, which for Student's t makes a Gaussian copula.
        """
        error, slope = self.standardised(observed), -np.log(self.scale)
        if (freedom := self.freedom) is None:
            return error, slope
        scores = -np.sign(error) * ndtri(np.maximum(stdtr(freedom, -np.abs(error)), _SMALLEST_TAIL))
        peak = gammaln((freedom + 1) / 2) - gammaln(freedom / 2) - 0.5 * np.log(freedom / 2)
        return scores, slope + peak - (freedom + 1) / 2 * np.log1p(error**2 / freedom) + scores**2 / 2
