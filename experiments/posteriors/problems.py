"""Posteriors whose moments are known from mathematics or from quadrature. All data are synthetic."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import logsumexp, softmax

import calibra
from calibra.arrays import Floats

NORMAL = {"prior": "normal", "mean": 0.0, "sd": 1.0}


@dataclass(frozen=True)
class Problem:
    study: dict[str, Any]
    samples: pd.DataFrame
    mean: Floats
    sd: Floats
    """Of the first unknowns."""
    heavy_share: float | None = field(default=None)
    """The probability that their sum is above 0, where that tells two modes apart."""


def _study(
    outputs: Callable[[Floats], Floats], size: int, observed: Floats, sd: float = 1.0
) -> tuple[dict[str, Any], pd.DataFrame]:
    """Each unknown has the prior N(0, sd²), and each output an error of sd 1."""
    names = [f"y{number}" for number in range(len(observed))]

    @calibra.batched
    def model(p: dict[str, Floats]) -> dict[str, Floats]:
        return dict(zip(names, outputs(np.column_stack(list(p.values()))).T, strict=True))

    study = {
        "model": {"function": model},
        "parameters": {f"x{number}": NORMAL | {"sd": sd} for number in range(size)},
        "errors": {name: {"distribution": "normal", "sd": 1.0} for name in names},
    }
    return study, pd.DataFrame({"date": "2000-01-01", "variable": names, "value": observed})


def _by_misfit(
    log_likelihood: Callable[[Floats], Floats], size: int, sd: float = 1.0
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The model returns its own misfit, which hides all structure. The log likelihood must be below 0."""
    return _study(lambda x: np.sqrt(-2.0 * log_likelihood(x))[:, None], size, np.zeros(1), sd)


def _moments(weights: Floats, values: Floats) -> tuple[float, float]:
    mean = float(np.sum(weights * values))
    return mean, float(np.sqrt(np.sum(weights * (values - mean) ** 2)))


def _modes(size: int, shares: list[float], widths: list[float]) -> Problem:
    centres, width = np.array([1.0, -1.0]) * size**-0.5, np.array(widths)
    heights = np.log(shares) - size * np.log(width / width.min())

    def log_likelihood(x: Floats) -> Floats:
        distances = np.sum((x[:, None] - centres[:, None]) ** 2, axis=2)
        return np.asarray(logsumexp(heights - 0.5 * distances / width**2, axis=1))

    weights = softmax(np.log(shares) + size * stats.norm(0.0, np.hypot(1.0, width)).logpdf(centres))
    mean, between = _moments(weights, centres / (1.0 + width**2))
    sd = np.sqrt(between**2 + weights @ (width**2 / (1.0 + width**2)))
    return Problem(*_by_misfit(log_likelihood, size), np.full(size, mean), np.full(size, sd), weights[0])


def _on_a_grid(log_likelihood: Callable[[Floats], Floats], reach: float, sd: float) -> tuple[Floats, Floats]:
    """Of two unknowns."""
    axis = np.linspace(-reach, reach, 1601)
    x = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    weights = softmax(log_likelihood(x) - 0.5 * np.sum((x / sd) ** 2, axis=1))
    mean, spread = np.transpose([_moments(weights, column) for column in x.T])
    return mean, spread


def banana() -> Problem:
    """Among six more unknowns that the data do not touch."""

    def ridge(x: Floats) -> Floats:
        return np.asarray((x[:, [1]] - 0.7 * (x[:, [0]] ** 2 - 1.0)) / 0.1)

    mean, sd = _on_a_grid(lambda x: -0.5 * ridge(x)[:, 0] ** 2, 10.0, 2.0)
    return Problem(
        *_study(ridge, 8, np.zeros(1), 2.0), np.append(mean, np.zeros(6)), np.append(sd, np.full(6, 2.0))
    )


def funnel() -> Problem:
    """Five unknowns whose sd is 0.3·exp(x₀/2)."""

    def log_likelihood(x: Floats) -> Floats:
        return np.asarray(
            -0.5 * np.sum(x[:, 1:] ** 2, axis=1) * np.exp(-x[:, 0]) / 0.09 - 2.5 * x[:, 0] - 40.0
        )

    neck = np.linspace(-8.0, 8.0, 4001)
    variance = 0.09 * np.exp(neck)
    weights = softmax(-0.5 * neck**2 - 2.5 * np.log1p(variance))
    mean, sd = _moments(weights, neck)
    spread = np.sqrt(weights @ (variance / (1.0 + variance)))
    return Problem(
        *_by_misfit(log_likelihood, 6), np.append(mean, np.zeros(5)), np.append(sd, np.full(5, spread))
    )


def long_tails() -> Problem:
    """Student's t with four degrees of freedom, under a prior that is ten times as wide."""
    x = np.linspace(-8.0, 8.0, 16001)
    sd = _moments(softmax(-2.5 * np.log1p(x**2 / 0.04) - 0.5 * x**2), x)[1]
    problem = _by_misfit(lambda x: np.asarray(-2.5 * np.log1p(x**2 / 0.04).sum(axis=1) - 1.0), 4)
    return Problem(*problem, np.zeros(4), np.full(4, sd))


def hierarchy() -> Problem:
    """Eight pooled basins, each measured once."""
    seen, spreads = np.array([0.9, -0.3, 0.2, 0.6, -0.6, 0.1, 1.2, 0.4]), np.linspace(0.02, 1.0, 981)
    priors = spreads[:, None, None] ** 2 * (np.eye(8) - 1.0) + 1.0
    weights = softmax(
        [stats.multivariate_normal(cov=prior + 0.16 * np.eye(8)).logpdf(seen) for prior in priors]
    )
    gains = priors @ np.linalg.inv(priors + 0.16 * np.eye(8))
    means, variances = gains @ seen, 0.16 * np.einsum("sii->si", gains)
    mean, basins, spread = weights @ means, [f"b{number}" for number in range(8)], _moments(weights, spreads)
    study = {
        "model": {"function": calibra.batched(lambda p, basin: {"level": p["x"]})},
        "basins": {basin: {} for basin in basins},
        "parameters": {"x": NORMAL | {"scope": "pooled"}},
        "errors": {"level": {"distribution": "normal", "sd": 0.4}},
    }
    samples = pd.DataFrame({"date": "2000-01-01", "basin": basins, "level": seen})
    sd = np.sqrt(weights @ (variances + (means - mean) ** 2))
    return Problem(study, samples, np.append(mean, spread[0]), np.append(sd, spread[1]))


def forty_linear() -> Problem:
    """Its narrowest direction is a hundred times narrower than its widest."""
    rng = np.random.default_rng(0)
    design = np.geomspace(0.1, 100.0, 40)[:, None] * stats.ortho_group.rvs(40, random_state=1)
    seen, covariance = (
        design @ rng.normal(size=40) + rng.normal(size=40),
        np.linalg.inv(design.T @ design + np.eye(40)),
    )
    return Problem(
        *_study(lambda x: x @ design.T, 40, seen), covariance @ design.T @ seen, np.sqrt(np.diag(covariance))
    )


def forty_curved() -> Problem:
    """Twenty pairs, each on a ridge that is not a polynomial."""

    def ridge(x: Floats) -> Floats:
        return np.asarray((x[:, 1::2] - np.exp(0.5 * x[:, ::2]) + 1.0) / 0.1)

    mean, sd = _on_a_grid(lambda x: -0.5 * ridge(x)[:, 0] ** 2, 6.0, 1.0)
    return Problem(*_study(ridge, 40, np.zeros(20)), np.tile(mean, 20), np.tile(sd, 20))


def product() -> Problem:
    """The data fix only a·b, so there are two curved modes of equal weight."""
    mean, sd = _on_a_grid(lambda x: -0.5 * ((x[:, 0] * x[:, 1] - 1.0) / 0.05) ** 2, 6.0, 1.0)
    return Problem(*_study(lambda x: x[:, [0]] * x[:, [1]] / 0.05, 2, np.array([20.0])), mean, sd, 0.5)


PROBLEMS: dict[str, Callable[[], Problem]] = {
    "two_modes": lambda: _modes(10, [0.8, 0.2], [0.1, 0.1]),
    "narrow_and_wide_mode": lambda: _modes(5, [0.3, 0.7], [0.1, 0.2]),
    **{
        problem.__name__: problem
        for problem in (product, banana, funnel, long_tails, hierarchy, forty_linear, forty_curved)
    },
}
