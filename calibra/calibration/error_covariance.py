"""How one variable's errors hang together: a Gaussian process over time, season, depth and basin.

A fit takes up part of any error that persists, so the residuals understate it. The process is therefore
fitted by restricted likelihood, which allows for what the parameters could have taken.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.sparse import csr_array

from calibra.arrays import Floats

_MOST_CELLS, _DEPTH_CLASSES = 360, 5
_SPANS = (1, 3, 7, 15, 30, 61, 91, 183, 365, 1461)  # d
# Normal priors of the logarithms. Four variances: what persists, what recurs each year, what belongs to a
# cell
# alone, and what drifting parameters would cause. Then the memory in days, the reach in depth as a share of
# the range, and the distance between basins.
_PRIOR_MEAN = np.log([0.3, 0.1, 0.3, 1.0, 60.0, 0.5, 0.7])
_PRIOR_SD = np.array([2.0, 2.6, 2.0, 1.2, 1.0, 1.0, 1.0])
_DRIFT_MEMORY = 365.25  # d, or a sixth of the record, so that a drift can be told from a level


@dataclass(frozen=True)
class Cells:
    """Samples that lie close in time and depth, in one basin."""

    members: csr_array
    """Cells × samples, 1 where the sample belongs."""
    days: Floats
    """Cells × cells, like the next two: how far they lie apart."""
    depths: Floats
    basins: Floats

    @classmethod
    def of(cls, samples: pd.DataFrame) -> "Cells":
        """`samples` has the columns basin, time (d) and depth."""
        depth = samples["depth"].fillna(0.0).to_numpy(np.float64)
        depth = (depth - depth.min()) / (np.ptp(depth) or 1.0)
        basin, time = pd.factorize(samples["basin"])[0], samples["time"].to_numpy(np.int64)
        layer = np.minimum(np.sqrt(depth) * _DEPTH_CLASSES, _DEPTH_CLASSES - 1).astype(np.int64)
        for span in _SPANS:
            key = ((time - time.min()) // span * _DEPTH_CLASSES + layer) * (basin.max() + 1) + basin
            cell = np.unique(key, return_inverse=True)[1]
            if cell.max() < _MOST_CELLS:
                break
        members = csr_array((np.ones(len(cell)), (cell, np.arange(len(cell)))))
        centres = members @ np.column_stack([time, depth, basin]) / members.sum(axis=1)[:, None]
        days, depths, basins = (np.abs(own[:, None] - own) for own in centres.T)
        return cls(members, days, depths, 1.0 * (basins > 0.5))

    def covariance(self, logarithms: Floats, drift: Floats) -> tuple[Floats, list[Floats]]:
        """With its derivative by each of the logarithms."""
        lasting, recurring, own, drifting, memory, reach, distance = np.exp(logarithms)
        near = np.exp(-self.depths / reach - self.basins * distance)
        wave = np.cos(self.days * (2.0 * np.pi / 365.25))
        persistent = lasting * np.exp(-self.days / memory) * near
        # The mean, and the first two harmonics of the year, in the proportion 1 : 2 : 1.
        seasonal = recurring * 0.5 * wave * (1.0 + wave) * near
        shared, alone = persistent + seasonal, own * np.eye(len(near))
        by_scales = [
            persistent * self.days / memory,
            shared * self.depths / reach,
            -shared * self.basins * distance,
        ]
        return shared + alone + drifting * drift, [persistent, seasonal, alone, drifting * drift, *by_scales]


def projected_covariance(cells: Cells, errors: Floats, freedom: Floats, directions: Floats) -> Floats:
    """The covariance of the errors along orthonormal `directions` (samples × directions).

    `freedom` is samples × parameters: how far each parameter could move the errors, at its own sd.
    """
    counts = cells.members.sum(axis=1)
    means, taken = cells.members @ errors / counts, cells.members @ freedom / counts[:, None]
    within = np.sum((errors - cells.members.T @ means) ** 2) / max(len(errors) - len(counts), 1)
    # The cap keeps the matrix well conditioned, and is far above any error.
    axes, lengths, _ = np.linalg.svd(taken, full_matrices=False)
    known = (axes * np.minimum(lengths, 1e3) ** 2) @ axes.T + np.diag(within / counts + 1e-6)
    # A level that drifts is an error that persists, so only the rest of each parameter's effect counts here.
    shapes = (taken - taken.mean(axis=0)) / np.sqrt(np.mean(taken**2, axis=0) + 1e-12)
    drift = (
        shapes
        @ shapes.T
        / shapes.shape[1]
        * np.exp(-cells.days / min(_DRIFT_MEMORY, 1.0 + cells.days.max() / 6.0))
    )

    def objective(logarithms: Floats) -> tuple[float, Floats]:
        covariance, derivatives = cells.covariance(logarithms, drift)
        factor, surprise = cho_factor(covariance + known), (logarithms - _PRIOR_MEAN) / _PRIOR_SD
        inverse = cho_solve(factor, np.eye(len(means)))
        weighted = inverse @ means
        pull = inverse - np.outer(weighted, weighted)
        value = np.log(np.diag(factor[0])).sum() + 0.5 * (means @ weighted + surprise @ surprise)
        return float(value), 0.5 * np.array(
            [np.vdot(pull, one) for one in derivatives]
        ) + surprise / _PRIOR_SD

    bounds = list(zip(_PRIOR_MEAN - 4.0 * _PRIOR_SD, _PRIOR_MEAN + 3.0 * _PRIOR_SD, strict=True))
    best = minimize(
        objective, _PRIOR_MEAN, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-4}
    ).x
    summed = cells.members @ directions
    return np.asarray(
        summed.T @ cells.covariance(best, drift)[0] @ summed + within * np.eye(directions.shape[1])
    )
