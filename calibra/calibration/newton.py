"""Newton's method for a cheap function of a few unknowns that takes rows in batches."""

from collections.abc import Callable

import numpy as np

from calibra.arrays import Floats

_STEP, _MOST_ITERATIONS, _SETTLED = 1e-3, 12, 1e-3
_LENGTHS = np.array([4.0, 1.0, 0.3, 0.05])


def derivatives(function: Callable[[Floats], Floats], point: Floats) -> tuple[float, Floats, Floats]:
    """The value, gradient and Hessian."""
    size, axes = len(point), np.eye(len(point))
    first, second = np.triu_indices(size, 1)
    values = function(point + _STEP * np.vstack([np.zeros(size), axes, -axes, axes[first] + axes[second]]))
    with np.errstate(invalid="ignore"):
        up, down, both = np.split(
            np.nan_to_num(values[1:] - values[0], posinf=0.0, neginf=0.0), [size, 2 * size]
        )
    hessian = np.diag(up + down)
    hessian[first, second] = hessian[second, first] = both - up[first] - up[second]
    return float(values[0]), (up - down) / (2.0 * _STEP), hessian / _STEP**2


def newton_peak(function: Callable[[Floats], Floats], point: Floats) -> Floats:
    for _ in range(_MOST_ITERATIONS):
        value, gradient, hessian = derivatives(function, point)
        curvatures, axes = np.linalg.eigh(-hessian)
        step = axes @ (axes.T @ gradient / np.maximum(np.abs(curvatures), 0.5))
        trials = point + np.outer(_LENGTHS, step / max(np.abs(step).max(), 1.0))
        gains = np.nan_to_num(function(trials) - value, nan=-np.inf)
        if gains.max() > 0.0:
            point = trials[gains.argmax()]
        if gains.max() < _SETTLED:
            break
    return point
