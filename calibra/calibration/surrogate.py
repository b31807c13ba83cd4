"""A cheap likeness of the log likelihood, whose gradient guides the walkers. It decides nothing.

The residuals are far smoother in the parameters than their sum of squares is. So their main directions are
each fitted by a polynomial, and squared afterwards. That follows ridges which are both narrow and curved.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve
from scipy.special import ndtr

from calibra.arrays import Floats
from calibra.study.priors import Prior

_MOST_DIRECTIONS = 40
_MOST_WITH_PRODUCTS = 72  # unknowns
_ROWS_AT_ONCE = 2048
_RIDGE = 2e-4
Singles = NDArray[np.float32]


@dataclass(frozen=True)
class Warp:
    """From z to where a model is most nearly linear: the logarithm of a bounded parameter's value."""

    bounded: NDArray[np.bool_]
    offset: Floats
    """Of the share of the range, before the logarithm. A large one leaves the share as it is."""

    @classmethod
    def of(cls, priors: Sequence[Prior]) -> "Warp":
        def offset(prior: Prior) -> float:
            return (
                max(prior.min / (prior.max - prior.min), 0.1)
                if prior.shape == "uniform" and prior.min >= 0
                else 1e3
            )

        return cls(
            np.array([prior.shape.endswith("uniform") for prior in priors]),
            np.array(list(map(offset, priors))),
        )

    def __call__(self, z: Floats) -> tuple[Floats, Floats]:
        """With its slope."""
        shifted = ndtr(z) + self.offset
        slope = np.exp(-0.5 * z**2) / (np.sqrt(2.0 * np.pi) * shifted)
        return np.where(self.bounded, np.log(shifted), z), np.where(self.bounded, slope, 1.0)


def _pairs(size: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    first, second = np.triu_indices(size) if size <= _MOST_WITH_PRODUCTS else np.diag_indices(size)
    return first, second


def terms_of(size: int) -> int:
    return 1 + 2 * size + len(_pairs(size)[0])


@dataclass(frozen=True)
class Surrogate:
    """The log likelihood is the first polynomial less half the sum of the others' squares."""

    warp: Warp
    centre: Floats
    scale: Floats
    constant: Singles
    linear: Singles
    """Unknowns × polynomials, like `cubic`."""
    cubic: Singles
    quadratic: Singles
    """Unknowns × (unknowns · polynomials), symmetric in the unknowns."""

    @classmethod
    def fitted_to(
        cls, warp: Warp, z: Floats, log_likelihood: Floats, residuals: Floats, weights: Floats
    ) -> "Surrogate":
        x, size = warp(z)[0], z.shape[1]
        centre = np.average(x, 0, weights)
        scale = np.sqrt(np.average((x - centre) ** 2, 0, weights)) + 1e-12
        x, (first, second) = (x - centre) / scale, _pairs(size)
        terms = np.empty((len(x), terms_of(size)), np.float32)
        normal = np.diag(np.where(np.arange(terms.shape[1]) > size, 0.1 + _RIDGE * weights.sum(), 1e-7))
        for rows in np.split(np.arange(len(x)), range(_ROWS_AT_ONCE, len(x), _ROWS_AT_ONCE)):
            own = x[rows]
            terms[rows] = np.hstack([np.ones((len(rows), 1)), own, own**3, own[:, first] * own[:, second]])
            weighted = terms[rows] * np.sqrt(weights[rows, None])
            normal += weighted.T @ weighted
        factor = cho_factor(normal + 1e-12 * np.diag(np.diag(normal)))

        def regressed(values: Floats) -> tuple[Floats, Floats]:
            parts = np.split(np.arange(len(x)), range(_ROWS_AT_ONCE, len(x), _ROWS_AT_ONCE))
            fitted = cho_solve(
                factor, sum(terms[rows].T @ (weights[rows, None] * values[rows]) for rows in parts)
            )
            return fitted, np.vstack([terms[rows] @ fitted for rows in parts])

        anomalies = residuals - np.average(residuals, 0, weights)
        axes = np.linalg.eigh((anomalies.T * weights) @ anomalies)[1][:, -_MOST_DIRECTIONS:]
        inner, followed = regressed(anomalies @ axes)
        # If the model returns its own misfit, a plain polynomial of the log likelihood does better.
        level = log_likelihood - np.average(log_likelihood, 0, weights)
        targets = np.column_stack([level + 0.5 * np.sum(followed**2, axis=1), level])
        outer, reached = regressed(targets)
        squared, plain = weights @ np.abs(targets - reached)
        table = (np.hstack([outer[:, :1], inner]) if squared < plain else outer[:, 1:]).astype(np.float32)
        quadratic = np.zeros((size, size, table.shape[1]), np.float32)
        quadratic[first, second] += 0.5 * table[1 + 2 * size :]
        quadratic[second, first] += 0.5 * table[1 + 2 * size :]
        linear, cubic = table[1 : 1 + size], table[1 + size : 1 + 2 * size]
        return cls(warp, centre, scale, table[0], linear, cubic, quadratic.reshape(size, -1))

    def __call__(self, z: Floats) -> tuple[Floats, Floats]:
        """Up to a constant, and with its gradient.

        Single precision is enough for a guide, and twice as fast.
        """
        warped, slope = self.warp(z)
        x = ((warped - self.centre) / self.scale).astype(np.float32)
        half, square = (x @ self.quadratic).reshape(*x.shape, -1), x * x
        values = self.constant + x @ self.linear + (square * x) @ self.cubic + (x[:, None] @ half)[:, 0]
        pull = -values
        pull[:, 0] = 1.0
        gradient = (
            pull @ self.linear.T
            + 3.0 * square * (pull @ self.cubic.T)
            + 2.0 * (half @ pull[..., None])[..., 0]
        )
        return values[:, 0] - 0.5 * np.sum(values[:, 1:] ** 2, axis=1), gradient * (slope / self.scale)
