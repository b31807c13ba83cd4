"""The best fit: differential evolution over the whole prior, then a quasi-Newton climb. Both in batches."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution, minimize

from calibra.arrays import Floats
from calibra.calibration.density import Density

_GLOBAL_SHARE = 0.6
_REACH = 4.0  # normal scores
_DIFFERENCE = 1e-6
_HOPELESS = 1e100


@dataclass(frozen=True)
class Optimum:
    z: Floats
    log_density: float
    covariance: Floats
    """A rough one, from the curvature met on the way up."""


def population_size(dimensions: int) -> int:
    return max(32, 8 * math.ceil(dimensions / 2))


def usual_search_runs(dimensions: int) -> int:
    return 600 + 400 * dimensions


def search(density: Density, runs: int, rng: np.random.Generator) -> tuple[Optimum, Floats]:
    """The optimum, and the last population, which may still cover several modes."""
    dimensions = density.posterior.searched
    start = density.posterior.prior.latin_hypercube(population_size(dimensions), rng)
    reach = max(_REACH, np.abs(start).max())
    found = differential_evolution(
        lambda columns: np.minimum(-density.completed(columns.T)[1], _HOPELESS),
        [(-reach, reach)] * dimensions,
        init=start,
        # The first keeps modes apart for longer; the second is the one that gets anywhere in many dimensions.
        strategy="rand1bin" if dimensions <= 3 else "randtobest1bin",
        recombination=0.9,
        maxiter=max(int(_GLOBAL_SHARE * runs) // len(start) - 2, 0),
        tol=0.0,
        atol=1.0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=rng,
    )
    population, log_density = density.completed(found.population)
    return refine(density, population[log_density.argmax()], runs - density.tally.runs), population


@contextmanager
def quiet_line_searches() -> Iterator[None]:
    """A line search that fails at a kink or at the budget's end simply ends the climb.

    Threads share the filters and undo each other's, so whoever starts threads must enter this too.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=RuntimeWarning, module=r"(scipy|numpy)\.")
        yield


def refine(density: Density, start: Floats, runs: int) -> Optimum:
    """BFGS, with each gradient as one batch. It stops before it has taken more than `runs`."""
    steps = np.vstack([np.zeros(len(start)), _DIFFERENCE * np.eye(len(start))])
    last_run = density.tally.runs + runs - len(steps)
    at_start = -density(start + steps)

    def objective(z: Floats) -> tuple[float, Floats]:
        if (z == start).all():
            values = at_start
        elif density.tally.runs > last_run:
            return _HOPELESS, np.zeros(len(z))
        else:
            values = -density(z + steps)
        if not np.isfinite(values[0]):
            return _HOPELESS, np.zeros(len(z))
        return float(values[0]), np.nan_to_num((values[1:] - values[0]) / _DIFFERENCE, posinf=0.0)

    with quiet_line_searches():
        found: Any = minimize(objective, start, jac=True, method="BFGS", options={"gtol": 1e-3})
    variances, axes = np.linalg.eigh(np.nan_to_num(found.hess_inv))
    covariance = (axes * np.clip(variances, 1e-12, 1.0)) @ axes.T
    return Optimum(found.x, -found.fun if found.fun < _HOPELESS else -np.inf, covariance)
