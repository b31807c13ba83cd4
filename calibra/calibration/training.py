"""The runs that a surrogate learns from. They are the chain's own, and so cost nothing."""

from dataclasses import dataclass, replace

import numpy as np

from calibra.arrays import Floats
from calibra.calibration.density import Density
from calibra.calibration.likelihood import log_likelihood_of
from calibra.calibration.posterior import Posterior
from calibra.calibration.surrogate import Surrogate, Warp, terms_of
from calibra.ensemble.journal import digest

_MOST_DIRECTIONS = 96
_ROWS_PER_TERM = 12


def typical_drop(dimensions: int) -> float:
    """How far below the peak's log density a draw from a normal posterior may well lie."""
    return float(dimensions / 2.0 + 4.0 * np.sqrt(dimensions / 2.0) + 2.0)


def _projected(posterior: Posterior, basis: Floats, z: Floats, residuals: Floats, rest: Floats) -> Floats:
    total = posterior.log_prior(z) + log_likelihood_of(residuals, rest)
    with np.errstate(invalid="ignore", over="ignore"):
        return np.column_stack([np.where(np.isfinite(total), total, -np.inf), residuals @ basis])


@dataclass(frozen=True)
class Training:
    basis: Floats
    """Samples × the directions in which the residuals move."""
    rows: Floats
    """z, the log density, and the residuals along the basis."""

    @classmethod
    def probed(cls, z: Floats, density: Density) -> "Training":
        posterior = density.posterior
        residuals, rest = posterior.residuals(z, density.simulated(z))
        usable = residuals[np.isfinite(log_likelihood_of(residuals, rest))]
        anomalies = usable - (np.median(usable, axis=0) if len(usable) else 0.0)
        # Wild members show the directions too, but must not drown the others.
        anomalies /= np.linalg.norm(anomalies, axis=1, keepdims=True) + 1e-12
        basis = np.linalg.svd(anomalies, full_matrices=False)[2][:_MOST_DIRECTIONS].T
        return cls(basis, np.hstack([z, _projected(posterior, basis, z, residuals, rest)]))

    @property
    def capacity(self) -> int:
        return max(1000, _ROWS_PER_TERM * terms_of(self.rows.shape[1] - self.basis.shape[1] - 1))

    def with_more(self, rows: list[Floats]) -> "Training":
        return replace(self, rows=np.vstack([self.rows, *rows])[-self.capacity :])

    def surrogate(self, posterior: Posterior, level: float) -> Surrogate | None:
        """Runs count less the further they lie below `level`, the walkers' log density."""
        size = len(posterior.unknowns)
        shortfall = np.maximum(level - self.rows[:, size], 0.0) / typical_drop(size)
        if (usable := shortfall < 30.0).sum() < 2 * size + 2:
            return None
        z, heights, residuals = np.split(self.rows[usable], [size, size + 1], axis=1)
        warp, weights = (
            Warp.of([one.prior for one in posterior.unknowns]),
            1.0 / (1.0 + 4.0 * shortfall[usable] ** 2),
        )
        return Surrogate.fitted_to(warp, z, heights[:, 0] - posterior.log_prior(z), residuals, weights)


class Recorder:
    """The log density, which also keeps every few batches for the training."""

    def __init__(self, density: Density, basis: Floats, every: int) -> None:
        self._density, self._basis, self._every, self._calls = density, basis, every, 0
        self._question = digest("projected", basis)
        self.rows: list[Floats] = []

    def __call__(self, z: Floats) -> Floats:
        self._calls += 1
        if self._calls % self._every:
            return self._density(z)
        posterior = self._density.posterior
        answer = self._density.answer(
            self._question,
            z,
            lambda simulated: _projected(posterior, self._basis, z, *posterior.residuals(z, simulated)),
        )
        self.rows.append(np.hstack([z, answer]))
        return answer[:, 0]
