"""The scores, each for many members at once. LME and %Corr are those of James et al. 2005."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from calibra.arrays import Floats
from calibra.scoring.cells import Cells
from calibra.scoring.names import Score
from calibra.scoring.spreads import ROUND_OFF


class UndefinedScore(Exception):
    """The observations alone leave the score without a meaning. The message says why."""


@dataclass(frozen=True)
class Fit:
    cells: Cells
    simulated: Floats
    """Members × cells."""
    climatology: Floats

    @property
    def errors(self) -> Floats:
        return self.simulated - self.cells.observed


def has_spread(cells: Cells) -> np.ndarray:
    """The cells that count in LME and %Corr."""
    return np.isfinite(cells.spreads.sd)


def _errors_in_spreads(fit: Fit) -> Floats:
    usable = has_spread(fit.cells)
    if not usable.any():
        raise UndefinedScore("needs stations or samples of one season that differ, or scores.sd")
    return np.asarray(np.abs(np.compress(usable, fit.errors, axis=1)) / fit.cells.spreads.sd[usable])


def _mean(values: Floats) -> Floats:
    return np.asarray(values.mean(axis=-1))


def _observed_mean(fit: Fit) -> float:
    mean = float(fit.cells.observed.mean())
    if abs(mean) <= ROUND_OFF * np.abs(fit.cells.observed).max():
        raise UndefinedScore("the observed mean is 0")
    return mean


def _sd(values: Floats) -> Floats:
    """NaN for a series that is constant up to round-off."""
    sd = values.std(axis=-1)
    return np.where(sd > ROUND_OFF * np.abs(values).max(axis=-1), sd, np.nan)


def _observed_sd(fit: Fit) -> float:
    if len(fit.cells.observed) < 2:
        raise UndefinedScore("needs two or more values")
    sd = float(_sd(fit.cells.observed))
    if np.isnan(sd):
        raise UndefinedScore("the observations are constant")
    return sd


def _correlation(fit: Fit) -> Floats:
    observed, simulated = fit.cells.observed, fit.simulated
    covariance = _mean((simulated - _mean(simulated)[:, np.newaxis]) * (observed - observed.mean()))
    return covariance / (_observed_sd(fit) * _sd(simulated))


def lme(fit: Fit) -> Floats:
    return 1.0 - _mean(_errors_in_spreads(fit)) / 2.0


def pct_corr(fit: Fit) -> Floats:
    """The share of cells in which a two-sided t test cannot tell the model from the stations' mean."""
    return 100.0 * _mean(_errors_in_spreads(fit) < fit.cells.spreads.tolerance[has_spread(fit.cells)])


def pct_bias(fit: Fit) -> Floats:
    return 100.0 * _mean(fit.errors) / _observed_mean(fit)


def rmse(fit: Fit) -> Floats:
    return np.sqrt(_mean(fit.errors**2))


def pct_rmse(fit: Fit) -> Floats:
    return 100.0 * rmse(fit) / abs(_observed_mean(fit))


def pct_rmse_james(fit: Fit) -> Floats:
    """As in James's Table 1, where it is the conventional one divided by √N."""
    return np.asarray(pct_rmse(fit) / np.sqrt(len(fit.cells.observed)))


def r2(fit: Fit) -> Floats:
    return _correlation(fit) ** 2


def nse(fit: Fit) -> Floats:
    return 1.0 - (rmse(fit) / _observed_sd(fit)) ** 2


def kge(fit: Fit) -> Floats:
    """Gupta et al. 2009."""
    ratios = (
        _correlation(fit),
        _sd(fit.simulated) / _observed_sd(fit),
        _mean(fit.simulated) / _observed_mean(fit),
    )
    return np.asarray(1.0 - np.sqrt(sum((ratio - 1.0) ** 2 for ratio in ratios)))


def climatology_rmse(fit: Fit) -> float:
    errors = (fit.climatology - fit.cells.observed)[np.isfinite(fit.climatology)]
    if not len(errors):
        raise UndefinedScore("the calibration period has no samples for these months and depths")
    return float(np.sqrt(np.mean(errors**2)))


def climatology_skill(fit: Fit) -> Floats:
    baseline = climatology_rmse(fit)
    if baseline <= ROUND_OFF * np.abs(fit.cells.observed).max():
        raise UndefinedScore("the seasonal mean fits exactly, as it does with a single year")
    return 1.0 - _mean(np.compress(np.isfinite(fit.climatology), fit.errors, axis=1) ** 2) / baseline**2


METRICS: dict[Score, Callable[[Fit], Floats]] = {
    "lme": lme,
    "pct_corr": pct_corr,
    "pct_bias": pct_bias,
    "pct_rmse": pct_rmse,
    "pct_rmse_james": pct_rmse_james,
    "rmse": rmse,
    "r2": r2,
    "nse": nse,
    "kge": kge,
    "climatology_skill": climatology_skill,
}
