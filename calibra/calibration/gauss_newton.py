"""A trust-region Gauss–Newton climb.

Each iteration is two batches: the Jacobian, and eight lengths of step.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from calibra.arrays import Floats
from calibra.calibration.density import Density
from calibra.calibration.likelihood import log_likelihood_of
from calibra.calibration.posterior import Posterior

_RADII = 2.0 ** np.array([1.0, 0.5, 0.0, -0.5, -1.0, -2.0, -3.0, -5.0])
_LONGEST_STEP = 3.0  # in z
# A long difference sees through the ripples of a rough model. When the gain falls below its limit, the next
# follows.
_DIFFERENCES_AND_GAINS = ((0.05, 0.5), (2e-3, 0.03), (1e-5, 3e-3))


@dataclass(frozen=True)
class Climb:
    z: Floats
    log_density: float
    radius: float = 1.0
    refinement: int = 0
    sign: float = 1.0
    """Of the differences. It alternates, which evens out their bias and gets past a failing side."""

    @property
    def ended(self) -> bool:
        return self.refinement == len(_DIFFERENCES_AND_GAINS)


def runs_of_an_iteration(posterior: Posterior) -> int:
    return len(posterior.space.unknowns) + 1 + len(_RADII)


def climb(state: Climb, iterations: int, density: Density) -> Climb:
    for _ in range(iterations):
        if state.ended:
            break
        state = _iterated(state, density)
    return state


def _linearised(posterior: Posterior, rows: Floats, difference: float, simulated: Floats) -> Floats:
    """The point with its best errors and spreads; then its log density, gradient and curvature."""
    size = len(rows) - 1
    z = posterior.with_best_errors(rows[0], simulated[0])
    residuals, rest = posterior.residuals(rows - rows[0] + z, simulated)
    with np.errstate(invalid="ignore", over="ignore"):
        slopes, of_rest = (residuals[1:] - residuals[0]) / difference, (rest[1:] - rest[0]) / difference
        failed = ~np.isfinite(np.sum(slopes**2, axis=1) + of_rest)
    slopes[failed], of_rest[failed] = 0.0, 0.0
    gradient, information = of_rest - slopes @ np.nan_to_num(residuals[0]), slopes @ slopes.T
    if posterior.prior.pools:
        z = posterior.prior.with_likely_spreads(z, information, gradient)
    height = posterior.log_prior(z[np.newaxis]) + log_likelihood_of(residuals[:1], rest[:1])
    gradient += posterior.prior.gradient(z[np.newaxis])[0, :size]
    return np.concatenate([z, height, gradient, (information + posterior.prior.precision(z)).ravel()])


def _steps(gradient: Floats, curvature: Floats, radius: float) -> Floats:
    """Levenberg–Marquardt steps of several lengths. Those beyond Newton's own step go on in its direction."""
    values, axes = np.linalg.eigh(curvature)
    dampings = np.append(0.0, np.geomspace(1e-3, 1e12, 120))
    path = (gradient @ axes / (np.maximum(values, 1e-3) + dampings[:, None])) @ axes.T
    lengths = np.linalg.norm(path, axis=1) + 1e-300
    wanted = np.minimum(min(radius, lengths[0]) * _RADII, _LONGEST_STEP)
    nearest = np.abs(np.log(lengths / wanted[:, None])).argmin(axis=1)
    return np.asarray(path[nearest] * (wanted / lengths[nearest])[:, None])


def _iterated(state: Climb, density: Density) -> Climb:
    posterior, size = density.posterior, len(density.posterior.space.unknowns)
    difference, least_gain = _DIFFERENCES_AND_GAINS[state.refinement]
    difference *= state.sign
    rows = state.z + difference * np.eye(size + 1, len(state.z), -1)
    answer = density.answer("linearised", rows, partial(_linearised, posterior, rows, difference))
    z, height, gradient, curvature = np.split(answer, np.cumsum([len(state.z), 1, size]))
    steps = _steps(gradient, curvature.reshape(size, size), state.radius)
    trials = z + steps @ np.eye(size, len(z))
    heights = density(trials)
    best, gain = int(heights.argmax()), heights.max() - height[0]
    radius = float(np.linalg.norm(steps[best if gain > 0.0 else -1]))
    # A step that the radius held back may gain more next time.
    stalled = not gain > least_gain and not (gain > 0.1 * least_gain and best == 0)
    moved = (
        replace(state, z=trials[best], log_density=float(heights[best]))
        if gain > 0.0
        else replace(state, z=z, log_density=float(height[0]))
    )
    return replace(
        moved,
        radius=max(radius, 0.05) if stalled else 1.5 * radius,
        refinement=state.refinement + stalled,
        sign=-state.sign,
    )
