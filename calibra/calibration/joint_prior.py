"""The prior of all unknowns together: standard normal, but for pooled basins and what a stage carries."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, softmax
from scipy.stats import qmc

from calibra.arrays import Floats
from calibra.study.priors import Prior
from calibra.study.space import Unknown

# The sd among the basins' coordinates. At 1 they are independent; towards 0 they share one value.
SPREAD = Prior("uniform", 0.02, 1.0)
_SHARES = (np.arange(24) + 0.5) / 24  # of its range


@dataclass(frozen=True)
class Carried:
    """An earlier stage's posterior, as a normal prior for some columns."""

    columns: list[int]
    mean: Floats
    root: Floats
    """Times its transpose, the covariance."""


@dataclass(frozen=True)
class Pool:
    """Basins scatter by a spread about a common mean, which is integrated out. Each keeps its own prior."""

    name: str
    columns: list[int]
    spread_column: int

    def variances(self, spread_z: Floats) -> tuple[Floats, Floats]:
        """Of the contrasts between basins, and along the direction in which all move together."""
        within = SPREAD.value(spread_z) ** 2
        return within, within + len(self.columns) * (1.0 - within)

    def log_density(self, z: Floats, spread_z: Floats) -> Floats:
        own, basins = z[:, self.columns], len(self.columns)
        (within, between), mean = self.variances(spread_z), own.mean(axis=1)
        scatter = np.sum((own - mean[:, np.newaxis]) ** 2, axis=1)
        log_determinant = np.log(between) + (basins - 1) * np.log(within)
        return np.asarray(-0.5 * (basins * mean**2 / between + scatter / within + log_determinant))

    def precision(self, spread_z: Floats) -> Floats:
        """Basins × basins, for each value of the spread."""
        within, between = (np.asarray(own)[..., np.newaxis, np.newaxis] for own in self.variances(spread_z))
        together = np.full((len(self.columns),) * 2, 1.0 / len(self.columns))
        return np.asarray(together / between + (np.eye(len(self.columns)) - together) / within)


class JointPrior:
    """Its rows hold the model's unknowns, then the pools' spreads, and then any others."""

    def __init__(self, unknowns: Sequence[Unknown], carried: Carried | None = None) -> None:
        self._carried, self._parameters = carried, len(unknowns)
        known = carried.columns if carried else []
        pooled: dict[str, list[int]] = {}
        for column, unknown in enumerate(unknowns):
            if unknown.pooled and column not in known:
                pooled.setdefault(unknown.name, []).append(column)
        self.pools = [Pool(*pool, column) for column, pool in enumerate(pooled.items(), len(unknowns))]
        self.spreads = tuple(Unknown(f"{name}_spread", "", SPREAD, "1") for name in pooled)
        self._dependent = [*known, *(column for columns in pooled.values() for column in columns)]
        self._whitening = np.linalg.inv(carried.root) if carried else np.empty((0, 0))

    def log_density(self, z: Floats) -> Floats:
        """Up to a constant."""
        total: Floats = -0.5 * np.sum(np.delete(z, self._dependent, axis=1) ** 2, axis=1)
        for pool in self.pools:
            total += pool.log_density(z, z[:, pool.spread_column])
        if carried := self._carried:
            total -= 0.5 * np.sum(((z[:, carried.columns] - carried.mean) @ self._whitening.T) ** 2, axis=1)
        return total

    def gradient(self, z: Floats) -> Floats:
        gradient, step = -z, 1e-5
        for pool in self.pools:
            own, spread_z = z[:, pool.columns], z[:, pool.spread_column]
            gradient[:, pool.columns] = -np.einsum("wij,wj->wi", pool.precision(spread_z), own)
            rise = pool.log_density(z, spread_z + step) - pool.log_density(z, spread_z - step)
            gradient[:, pool.spread_column] += rise / (2.0 * step)
        if carried := self._carried:
            white = (z[:, carried.columns] - carried.mean) @ self._whitening.T
            gradient[:, carried.columns] = -white @ self._whitening
        return gradient

    def precision(self, point: Floats) -> Floats:
        """Of the model's unknowns, given the point's spreads."""
        precision = np.eye(self._parameters)
        for pool in self.pools:
            precision[np.ix_(pool.columns, pool.columns)] = pool.precision(point[pool.spread_column])
        if carried := self._carried:
            precision[np.ix_(carried.columns, carried.columns)] = self._whitening.T @ self._whitening
        return precision

    def correlated(self, independent: Floats) -> Floats:
        """Draws of the pooled prior, from independent standard normal ones."""
        z = independent.copy()
        for pool in self.pools:
            within, between = np.sqrt(pool.variances(z[:, [pool.spread_column]]))
            mean = z[:, pool.columns].mean(axis=1, keepdims=True)
            z[:, pool.columns] = between * mean + within * (z[:, pool.columns] - mean)
        return z

    def with_likely_spreads(self, point: Floats, information: Floats, gradient: Floats) -> Floats:
        """The point with each spread at its posterior mean, for a likelihood with this curvature and slope.

        The joint peak would not do: it lies at no spread, where the prior's density grows without bound.
        """
        point, own = point.copy(), slice(self._parameters)
        pull = (
            gradient
            + self.gradient(point[np.newaxis])[0, own]
            + (information + self.precision(point)) @ point[own]
        )
        for pool in self.pools:
            evidence = []
            for point[pool.spread_column] in ndtri(_SHARES):
                prior = self.precision(point)
                volume = np.linalg.slogdet(prior)[1] - np.linalg.slogdet(prior + information)[1]
                evidence.append(0.5 * (volume + pull @ np.linalg.solve(prior + information, pull)))
            point[pool.spread_column] = ndtri(softmax(evidence) @ _SHARES)
        return point

    def latin_hypercube(self, count: int, rng: np.random.Generator) -> Floats:
        """Over the model's unknowns and the spreads."""
        z: Floats = ndtri(qmc.LatinHypercube(self._parameters + len(self.pools), rng=rng).random(count))
        if carried := self._carried:
            z[:, carried.columns] = carried.mean + z[:, carried.columns] @ carried.root.T
        return z
