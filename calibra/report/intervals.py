"""90 % intervals of the scores, by a circular block bootstrap (Künsch 1989).

Errors persist from one month to the next, so runs of neighbouring times are drawn, each with all its depths.
"""

import contextlib
import dataclasses
import math
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtr, stdtrit

from calibra.arrays import Floats
from calibra.scoring.cells import Cells
from calibra.scoring.metrics import MEASURES, Fit, UndefinedScore
from calibra.scoring.names import SCORES, Aggregate

RESAMPLES = 300
FEWEST_TIMES = 8
_FEWEST_BLOCKS = 4
_LEAST_DEFINED = 0.9
_TIME_UNITS = {"month": "datetime64[M]", "year": "datetime64[Y]", "sample": "datetime64[D]"}

Indices = NDArray[np.intp]


class TimedFit(NamedTuple):
    fit: Fit
    time: Indices
    """For each cell, the rank of its day, month or year."""


Fits = dict[Any, TimedFit]


def fits_of(matched: pd.DataFrame, layered: Collection[str], aggregate: Aggregate) -> Fits:
    """By basin, variable and period. `layered` names the variables that the model gives by depth."""
    samples = matched.assign(value=matched["observed"], by_depth=matched["variable"].isin(layered))
    fits = {}
    for labels, series in samples.groupby(["basin", "variable"]):
        periods = dict(iter(series.groupby("period")))
        cells = {period: Cells.of(part, aggregate) for period, part in periods.items()}
        for period, part in periods.items():
            own = cells[period]
            times = part["date"].to_numpy().astype(_TIME_UNITS[aggregate]).astype(np.float64)
            simulated, time = own.simulated(np.array([part["simulated"], times]))
            fit = Fit(own, simulated[np.newaxis], own.climatology(cells.get("calibration")))
            fits[*labels, period] = TimedFit(fit, np.unique(time.round(), return_inverse=True)[1])
    return fits


def with_intervals(scores: pd.DataFrame, fits: Fits, seed: int) -> pd.DataFrame:
    rows = []
    for row in scores.to_dict("records"):
        timed = fits[row["basin"], row["variable"], row["period"]]
        defined = [name for name in SCORES if np.isfinite(row[name])]
        rows.append(score_intervals(timed, defined, np.random.default_rng(seed)))
    columns = [f"{name}_{end}" for name in SCORES for end in ("low", "high")]
    return scores.join(pd.DataFrame(rows, scores.index, columns, dtype=float))


def score_intervals(timed: TimedFit, names: Collection[str], rng: np.random.Generator) -> dict[str, float]:
    """No interval is given for a short series, or for a score that resampling often leaves undefined."""
    fit, times = timed.fit, int(timed.time.max()) + 1
    if times < FEWEST_TIMES:
        return {}
    length = block_length(np.bincount(timed.time, fit.errors[0]) / np.bincount(timed.time))
    measures = {name: measure for name, measure in MEASURES.items() if name in names}
    values = {name: np.full(RESAMPLES, np.nan) for name in measures}
    for index, picks in enumerate(_resamples(timed.time, length, rng)):
        resampled = _subset(fit, picks)
        for name, measure in measures.items():
            with contextlib.suppress(UndefinedScore):
                values[name][index] = measure(resampled)[0]
    tail, ends = _tail(times / length), {}
    for name, drawn in values.items():
        if np.isfinite(drawn).mean() >= _LEAST_DEFINED:
            ends[f"{name}_low"], ends[f"{name}_high"] = np.nanquantile(drawn, [tail, 1.0 - tail])
    return ends


def block_length(errors: Floats) -> int:
    """The best length for errors that follow an AR(1) process, but no less than the cube root of n."""
    count, anomaly = len(errors), errors - errors.mean()
    variance = float(anomaly @ anomaly)
    memory = min(max(float(anomaly[1:] @ anomaly[:-1]) / variance, 0.0), 0.99) if variance else 0.0
    factor = max(6.0 * (memory / (1.0 - memory**2)) ** 2, 1.0)
    return min(math.ceil((factor * count) ** (1 / 3)), count // _FEWEST_BLOCKS)


def _tail(blocks: float) -> float:
    """Plain percentiles are too narrow when blocks are few, so they move out as Student's t does."""
    return float(ndtr(math.sqrt(blocks / (blocks - 1.0)) * stdtrit(blocks - 1.0, 0.05)))


def _resamples(time: Indices, length: int, rng: np.random.Generator) -> Iterator[Indices]:
    """The cells of each resample."""
    order, sizes = np.argsort(time, kind="stable"), np.bincount(time)
    firsts, times = np.cumsum(sizes) - sizes, len(sizes)
    for starts in rng.integers(times, size=(RESAMPLES, math.ceil(times / length), 1)):
        drawn = (starts + np.arange(length)).ravel()[:times] % times
        counts = sizes[drawn]
        yield order[np.repeat(firsts[drawn] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())]


def _subset(fit: Fit, picks: Indices) -> Fit:
    cells = fit.cells
    picked = dataclasses.replace(
        cells, observed=cells.observed[picks], spread=cells.spread[picks], stations=cells.stations[picks]
    )
    return Fit(picked, fit.simulated[:, picks], fit.climatology[picks])
