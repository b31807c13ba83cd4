"""An iterative ensemble smoother: an approximate posterior from a few hundred runs.

Each iteration runs an ensemble, regresses its results on its parameters, and takes the normal approximation
to the posterior of that linear model. As in ES-MDA the data are let in by degrees. Since the likelihood
itself is used, every error model and scope works, and a linear model with normal errors comes out exactly.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from scipy.optimize import minimize

from calibra.arrays import Floats
from calibra.calibration.density import Tally
from calibra.calibration.error_distribution import on_error_scale
from calibra.calibration.keys import CalibrationKeys
from calibra.calibration.method import Account, Method, Outcome, Task
from calibra.calibration.posterior import Posterior
from calibra.calibration.run_budget import RunBudget, require_memory_for
from calibra.calibration.search import Optimum
from calibra.ensemble.runner import Runner
from calibra.errors import CalibraError

_DRAWS = 2000
_TEMPERED_SHARE = 0.6  # of the iterations
_ROWS_AT_ONCE = 256
_SETTLED = 1.0  # posterior sds by which one more iteration may move a parameter
_TOLERATED_LOSS = 1.0  # of log density for each parameter: about the range within a posterior
_LEAST_PRECISION = 0.25  # of a score, whose prior has 1


class Smoother(Method):
    name = "smoother"
    gives_draws = approximate = True
    account = Account(
        "An iterative ensemble smoother gave the best fit and a normal approximation to the posterior."
    )

    def budget(self, keys: CalibrationKeys, posterior: Posterior) -> RunBudget:
        if posterior.discounted:
            raise ValueError('errors with discount = true need method = "mcmc" or "optimise".')
        parameters = len(posterior.space.unknowns)
        members = keys.members or max(64, 16 * math.ceil(parameters / 4))
        if members < parameters + 2:
            raise ValueError(f"{parameters} parameters need {parameters + 2} members or more.")
        if (runs := members * keys.iterations) > keys.max_runs:
            raise ValueError(f"{keys.iterations} iterations of {members} members need max_runs = {runs}.")
        require_memory_for(members, 4 * posterior.samples)
        return RunBudget(1, members, 0, runs)

    def run(self, task: Task) -> Outcome:
        return smooth(task.posterior, task.budget, task.runner, task.title, task.seed)

    def verdict(self, outcomes: Mapping[str, Outcome]) -> str:
        runs = sum(outcome.tally.runs for outcome in outcomes.values())
        return (
            f"The posterior is approximate: an ensemble smoother made it from {runs:,} runs, by "
            "treating the model as linear near the fit. It cannot show a second mode or a curved ridge."
        )


def smooth(
    posterior: Posterior, budget: RunBudget, runner: Runner, title: str, seed: np.random.SeedSequence
) -> Outcome:
    rng, space, tally = np.random.default_rng(seed), posterior.space, Tally()
    parameters, iterations = len(space.unknowns), budget.max_runs // budget.walkers
    ensemble = posterior.prior.latin_hypercube(budget.walkers, rng)
    # The same points serve in every iteration, so that chance does not keep the ensemble from settling.
    pattern = _white(budget.walkers, parameters, rng)
    stride = 1.0
    for iteration in range(iterations):
        z = ensemble[:, :parameters]
        batch = runner.run(posterior.simulate, space.members(z), f"{title}, iteration {iteration + 1}")
        tally.add(Tally.of(space, z, batch))
        tried = _Linearised(posterior, z, batch.values, tally)
        if iteration == 0:
            start = posterior.completed(ensemble, batch.values)
            levels = posterior.log_likelihood(start, batch.values)[tried.usable]
            target, linear = start[tried.usable].mean(axis=0), tried
            first_weight = min(1.0, parameters / max(float(levels.max() - np.median(levels)), 1e-12))
        weight = first_weight ** max(1.0 - iteration / (_TEMPERED_SHARE * (iterations - 1)), 0.0)
        # A step that made the real fit clearly worse is taken back, and tried shorter.
        if tried.merit(weight, target) > linear.merit(weight, target) - _TOLERATED_LOSS * parameters:
            linear, stride = tried, min(2.0 * stride, 1.0)
        else:
            stride /= 3.0
        target, covariance = _laplace(partial(linear.log_density, weight), linear.at_origin(target))
        centre = linear.origin + stride * (target[:parameters] - linear.origin)
        ensemble = centre + pattern @ np.linalg.cholesky(covariance[:parameters, :parameters]).T

    moved = np.abs(target[:parameters] - linear.origin) / np.sqrt(np.diag(covariance)[:parameters])
    mean = target if moved.max() <= _SETTLED else linear.with_best_errors(1.0, target)
    cautions = []
    if moved.max() > _SETTLED:
        cautions.append(
            f"The smoother has not settled: it would still move {space.unknowns[moved.argmax()].label} "
            f'by {moved.max():.1f} sd. Raise calibration.iterations, or use method = "mcmc".'
        )
    draws = mean + _white(max(_DRAWS, 2 * len(mean)), len(mean), rng) @ np.linalg.cholesky(covariance).T
    best = Optimum(mean, float(linear.log_density(1.0, mean[np.newaxis])[0]), covariance)
    return Outcome(best, tally, draws[np.newaxis], cautions=cautions)


def _white(count: int, dimensions: int, rng: np.random.Generator) -> Floats:
    """Normal points whose mean is exactly 0 and whose covariance is exactly the identity."""
    points = rng.standard_normal((count, dimensions))
    return np.asarray(np.linalg.qr(points - points.mean(axis=0))[0] * np.sqrt(count - 1))


class _Linearised:
    """The posterior with the model replaced by a regression, on the scale of each variable's errors."""

    def __init__(self, posterior: Posterior, z: Floats, simulated: Floats, tally: Tally) -> None:
        self._posterior = posterior
        self._logarithmic = np.zeros(simulated.shape[1], bool)
        for model in posterior.errors:
            self._logarithmic[model.slots] = model.logarithmic
        scaled = np.where(self._logarithmic, on_error_scale(simulated, True), simulated)
        self.usable = np.isfinite(scaled).all(axis=1)
        if self.usable.sum() < z.shape[1] + 2:
            cause = tally.failures[-1]["cause"] if tally.failures else "a lognormal variable was not above 0"
            raise CalibraError(f"only {self.usable.sum()} of the smoother's members could be used: {cause}")
        z, scaled = z[self.usable], scaled[self.usable]
        self.origin, self._level = z.mean(axis=0), scaled.mean(axis=0)
        self._slopes = np.linalg.lstsq(z - self.origin, scaled - self._level)[0]

    def at_origin(self, z: Floats) -> Floats:
        """The scores with the model's parameters at the ensemble's mean, where the regression is exact."""
        return np.concatenate([self.origin, z[len(self.origin) :]])

    def with_best_errors(self, weight: float, z: Floats) -> Floats:
        def log_density(rest: Floats) -> Floats:
            return self.log_density(weight, np.hstack([np.tile(self.origin, (len(rest), 1)), rest]))

        rest = z[len(self.origin) :]
        return np.concatenate([self.origin, _peak(log_density, rest) if len(rest) else rest])

    def merit(self, weight: float, z: Floats) -> float:
        """How well the ensemble really fits."""
        return float(self.log_density(weight, self.with_best_errors(weight, z)[np.newaxis])[0])

    def log_density(self, weight: float, z: Floats) -> Floats:
        parts = []
        for rows in np.split(z, range(_ROWS_AT_ONCE, len(z), _ROWS_AT_ONCE)):
            simulated = self._level + (rows[:, : len(self.origin)] - self.origin) @ self._slopes
            simulated[:, self._logarithmic] = np.exp(np.clip(simulated[:, self._logarithmic], -700.0, 700.0))
            parts.append(
                self._posterior.log_prior(rows) + weight * self._posterior.log_likelihood(rows, simulated)
            )
        return np.nan_to_num(np.concatenate(parts), nan=-1e100, neginf=-1e100)


def _descent(log_density: Callable[[Floats], Floats], step: float, point: Floats) -> tuple[float, Floats]:
    """The negative log density and its gradient, by central differences."""
    axes = np.eye(len(point))
    values = -log_density(point + step * np.vstack([np.zeros(len(point)), axes, -axes]))
    return float(values[0]), (values[1 : len(point) + 1] - values[len(point) + 1 :]) / (2.0 * step)


def _peak(log_density: Callable[[Floats], Floats], start: Floats) -> Floats:
    objective = partial(_descent, log_density, 1e-6)
    return np.asarray(minimize(objective, start, jac=True, method="BFGS", options={"gtol": 1e-4}).x)


def _laplace(log_density: Callable[[Floats], Floats], start: Floats) -> tuple[Floats, Floats]:
    """The peak, and the covariance that its curvature implies."""
    peak, step = _peak(log_density, start), 1e-3
    gradient = partial(_descent, log_density, step)
    changes = [gradient(peak + offset)[1] - gradient(peak - offset)[1] for offset in step * np.eye(len(peak))]
    precisions, directions = np.linalg.eigh(np.array(changes) / (2.0 * step))
    return peak, (directions / np.maximum(precisions, _LEAST_PRECISION)) @ directions.T
