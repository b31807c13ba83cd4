"""Priors, as maps from a standard-normal coordinate z to a parameter's value.

Every analysis works on z. There each prior is N(0, 1), and nothing has bounds.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from calibra.arrays import Floats
from calibra.ensemble.declarations import Parameter
from calibra.study.schema import ParameterKeys


@dataclass(frozen=True)
class Prior:
    shape: Literal["uniform", "loguniform", "normal", "lognormal"]
    min: float
    max: float
    centre: float = math.nan
    """The mean of a normal prior, or the median of a lognormal one, before truncation."""
    spread: float = math.nan
    """The sd of a normal prior, or of the logarithm of a lognormal one."""

    @classmethod
    def from_keys(cls, keys: ParameterKeys, declared: Parameter) -> Self:
        """Raises ValueError with the cause."""
        lowest, highest = declared.limits
        shape = keys.prior or (declared.prior if keys.min is None and keys.max is None else "uniform")
        if shape in ("uniform", "loguniform"):
            usual = declared.min, declared.max
        else:
            usual = max(lowest, 0.0) if shape == "lognormal" else lowest, highest
        low = usual[0] if keys.min is None else keys.min
        high = usual[1] if keys.max is None else keys.max
        if math.isnan(low) or math.isnan(high):
            raise ValueError("give min and max, since your model declares no range of its own.")
        if low >= high:
            origin = (
                "" if None not in (keys.min, keys.max) else " The bound that you left out is the model's."
            )
            raise ValueError(f"min ({low:g}) must be below max ({high:g}).{origin}")
        if (shape == "loguniform" and low <= 0) or (shape == "lognormal" and low < 0):
            raise ValueError(f"a {shape} prior needs a min above 0, not {low:g}.")
        for bound in (low, high):
            if math.isfinite(bound) and not (shape == "lognormal" and bound == 0):
                require_meaningful(bound, declared)
        centre, spread = (keys.mean, keys.sd) if shape == "normal" else (keys.median, keys.log_sd)
        return cls(shape, low, high, math.nan if centre is None else centre, spread or math.nan)

    def value(self, z: Floats) -> Floats:
        low, high, centre = self._on_own_scale()
        if self.shape in ("uniform", "loguniform"):
            scaled = low + (high - low) * ndtr(z)
        else:
            ends = (low - centre) / self.spread, (high - centre) / self.spread
            scaled = centre + self.spread * _truncated_normal(z, *ends)
        return np.asarray(np.clip(np.exp(scaled) if self._logarithmic else scaled, self.min, self.max))

    def z(self, value: Floats, reach: float = 3.09) -> Floats:
        """The inverse of `value`. What lies further out than `reach`, or beyond the bounds, is put there."""
        inside = np.clip(value, self.min, self.max)
        with np.errstate(divide="ignore"):
            below, above = self._shares(np.log(inside) if self._logarithmic else inside)
        return np.asarray(np.clip(np.where(below < 0.5, ndtri(below), -ndtri(above)), -reach, reach))

    def _shares(self, scaled: Floats) -> tuple[Floats, Floats]:
        """Of the prior, below and above."""
        low, high, centre = self._on_own_scale()
        if self.shape in ("uniform", "loguniform"):
            return (scaled - low) / (high - low), (high - scaled) / (high - low)
        given = scaled, (low - centre) / self.spread, (high - centre) / self.spread, centre, self.spread
        return _truncnorm().cdf(*given), _truncnorm().sf(*given)

    def log_density(self, value: Floats) -> Floats:
        low, high, centre = self._on_own_scale()
        with np.errstate(divide="ignore", invalid="ignore"):
            scaled = np.log(value) if self._logarithmic else value
            density: Floats | float = -math.log(high - low)
            if self.shape in ("normal", "lognormal"):
                ends = (low - centre) / self.spread, (high - centre) / self.spread
                density = _truncnorm().logpdf(scaled, *ends, centre, self.spread)
            inside = (self.min <= value) & (value <= self.max) & np.isfinite(scaled)
            return np.where(inside, density - scaled * self._logarithmic, -np.inf)

    @property
    def median(self) -> float:
        return float(self.value(np.zeros(1))[0])

    def __str__(self) -> str:
        bounds = f"{self.min:g} to {self.max:g}"
        if self.shape in ("uniform", "loguniform"):
            return f"{self.shape}, {bounds}"
        centre, spread = ("mean", "sd") if self.shape == "normal" else ("median", "log sd")
        return f"{self.shape}, {centre} {self.centre:g}, {spread} {self.spread:g}, within {bounds}"

    @property
    def _logarithmic(self) -> bool:
        return self.shape.startswith("log")

    def _on_own_scale(self) -> Floats:
        points = np.array([self.min, self.max, self.centre])
        with np.errstate(divide="ignore"):
            return np.log(points) if self._logarithmic else points


def _truncnorm() -> Any:
    from scipy.stats import truncnorm  # slow to import, and seldom needed

    return truncnorm


def require_meaningful(value: float, declared: Parameter) -> None:
    lowest, highest = declared.limits
    if not lowest <= value <= highest:
        raise ValueError(f"{value:g} has no meaning in the model, which needs {lowest:g} to {highest:g}.")


def _truncated_normal(z: Floats, low: float, high: float) -> Floats:
    """Works from the nearer tail and in logarithms, so that it is exact far out in either."""

    def from_below(z: Floats, low: float, high: float) -> Floats:
        share = np.logaddexp(log_ndtr(-z) + log_ndtr(low), log_ndtr(z) + log_ndtr(high))
        return np.asarray(ndtri_exp(np.minimum(share, 0.0)))

    below = from_below(z, low, high)
    return np.where(below <= 0.0, below, -from_below(-z, -high, -low))
