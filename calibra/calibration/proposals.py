"""Distributions that resemble the posterior, for the walkers to draw their proposals from."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from calibra.arrays import Floats
from calibra.calibration.transport_map import TransportMap, log_student

_BODY_FREEDOM, _OUTSKIRTS_FREEDOM = 15.0, 4.0
_OUTSKIRTS_SHARE = 0.2
_MOST_DRAWS_FITTED = 3000
_FEWEST_STEPS_FOR_A_BEND = 16


@dataclass(frozen=True)
class StudentT:
    """A multivariate Student t, which may be bent."""

    mean: Floats
    root: Floats
    """Its columns are the axes of the scale matrix, the longest first."""
    freedom: float = 8.0
    bend: TransportMap | None = None

    @classmethod
    def of(cls, mean: Floats, covariance: Floats, freedom: float = 8.0) -> Self:
        padding = np.diag(1e-9 * np.diag(covariance) + 1e-24)
        # By way of Cholesky, which keeps the narrow directions when scales differ by many orders.
        axes, lengths, _ = np.linalg.svd(np.linalg.cholesky(covariance + padding))
        return cls(mean, (axes * lengths).astype(np.float64), freedom)

    @classmethod
    def fitted_to(cls, chain: Floats, freedom: float = 8.0) -> Self:
        draws = chain.reshape(-1, chain.shape[-1])
        return cls.of(draws.mean(axis=0), np.atleast_2d(np.cov(draws.T)), freedom)

    @cached_property
    def log_volume(self) -> float:
        return float(np.log(np.linalg.norm(self.root, axis=0)).sum())

    def whitened(self, points: Floats) -> Floats:
        return np.asarray((points - self.mean) @ (self.root / np.sum(self.root**2, axis=0)))

    def straightened(self, points: Floats) -> tuple[Floats, Floats]:
        """The points as draws of a standard t, and their log density."""
        white, freedom, size = self.whitened(points), self.freedom, len(self.mean)
        straight, log_jacobian = self.bend.straightened(white) if self.bend else (white, 0.0)
        peak = (
            math.lgamma((freedom + size) / 2)
            - math.lgamma(freedom / 2)
            - size / 2 * math.log(freedom * math.pi)
        )
        return straight, log_student(straight, freedom) + log_jacobian + peak - self.log_volume

    def placed(self, straight: Floats) -> Floats:
        """The inverse of `straightened`."""
        return np.asarray(self.mean + (self.bend.bent(straight) if self.bend else straight) @ self.root.T)

    def log_density(self, points: Floats) -> Floats:
        return self.straightened(points)[1]

    def standard_draws(self, count: int, random: np.random.RandomState) -> Floats:
        stretch = np.sqrt(self.freedom / random.chisquare(self.freedom, (count, 1)))
        return np.asarray(stretch * random.standard_normal((count, len(self.mean))))


@dataclass(frozen=True)
class ProposalMixture:
    """A mixture: the posterior's body, and a heavy-tailed t over the side lobes and tails that it misses."""

    body: StudentT
    outskirts: StudentT

    @classmethod
    def fitted_to(cls, path: Floats, log_density: Floats, bent: bool = True) -> Self:
        """To steps × walkers × unknowns, and their log density."""
        if not bent or len(path) < _FEWEST_STEPS_FOR_A_BEND or path.shape[1] < 8:
            return cls(plain := StudentT.fitted_to(path), plain)
        body = StudentT.fitted_to(path, _BODY_FREEDOM)
        every = math.ceil(log_density.size / _MOST_DRAWS_FITTED)
        path, log_density = path[::-every], log_density[::-every]
        body = dataclasses.replace(
            body, bend=TransportMap.fitted_to(body.whitened(path), log_density, body.freedom)
        )

        draws = path.reshape(log_density.size, -1)
        underrated = log_density.ravel() - body.log_density(draws)
        missed = draws[underrated >= np.quantile(underrated, 0.9)]
        # They may be a few stuck walkers only, so part of the body's own spread is added.
        spread = 0.7 * np.atleast_2d(np.cov(missed.T, bias=True)) + 0.3 * body.root @ body.root.T
        return cls(body, StudentT.of(missed.mean(axis=0), spread, _OUTSKIRTS_FREEDOM))

    def mixed_with_outskirts(self, log_body: Floats, points: Floats) -> Floats:
        """The mixture's log density, given the body's."""
        log_outskirts = math.log(_OUTSKIRTS_SHARE) + self.outskirts.log_density(points)
        return np.logaddexp(math.log1p(-_OUTSKIRTS_SHARE) + log_body, log_outskirts)

    def from_outskirts(self, count: int, random: np.random.RandomState) -> np.ndarray:
        """Which of `count` draws of the mixture come from there."""
        return random.random(count) < _OUTSKIRTS_SHARE
