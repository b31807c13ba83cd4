"""90 % intervals of the scores, from a jackknife over time.

Leaving out one time, with all its depths, shows that time's influence on a score. The score errs as the mean
of those influences does, and they persist as the model's errors do.
"""

import contextlib
import dataclasses
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.scoring.cells import Cells
from calibra.scoring.metrics import METRICS, Fit, UndefinedScore
from calibra.scoring.names import SCORES, Aggregate, Score
from calibra.scoring.persistence import margin_of_mean

LEVEL = 0.9
FEWEST_TIMES = 8
_MOST_SPANS = 48
_TIME_UNITS = {"month": "datetime64[M]", "year": "datetime64[Y]", "sample": "datetime64[D]"}

Indices = NDArray[np.intp]


class _Scale(NamedTuple):
    """On which a score errs about symmetrically, and from which an interval returns within its range."""

    to: Callable[[Floats], Floats]
    back: Callable[[Floats], Floats]


def _share_of(whole: float) -> _Scale:
    return _Scale(
        lambda score: np.arcsin(np.sqrt(np.minimum(score / whole, 1.0))),
        lambda angle: whole * np.sin(np.clip(angle, 0.0, np.pi / 2.0)) ** 2,
    )


_POSITIVE = _Scale(np.log, np.exp)
_BELOW_ONE = _Scale(lambda score: np.log1p(-score), lambda shortfall: -np.expm1(shortfall))
_SCALES: dict[Score, _Scale] = {
    "lme": _BELOW_ONE,
    "pct_corr": _share_of(100.0),
    "pct_bias": _Scale(np.asarray, np.asarray),
    "pct_rmse": _POSITIVE,
    "pct_rmse_james": _POSITIVE,
    "rmse": _POSITIVE,
    "r2": _share_of(1.0),
    "nse": _BELOW_ONE,
    "kge": _BELOW_ONE,
    "climatology_skill": _BELOW_ONE,
}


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


def with_intervals(scores: pd.DataFrame, fits: Fits) -> pd.DataFrame:
    rows = []
    for row in scores.to_dict("records"):
        timed = fits[row["basin"], row["variable"], row["period"]]
        defined = [name for name in SCORES if np.isfinite(row[name])]
        rows.append(score_intervals(timed, defined))
    columns = [f"{name}_{end}" for name in SCORES for end in ("low", "high")]
    return scores.join(pd.DataFrame(rows, scores.index, columns, dtype=float))


def score_intervals(timed: TimedFit, names: Collection[Score]) -> dict[str, float]:
    """No interval is given for a short series, or for a score that is undefined without one of its times."""
    times = int(timed.time.max()) + 1
    if times < FEWEST_TIMES:
        return {}
    spans = min(times, _MOST_SPANS)
    span_of_cell = timed.time * spans // times
    without_one = [subset(timed.fit, np.flatnonzero(span_of_cell != span)) for span in range(spans)]
    ends = {}
    for name in names:
        scale = _SCALES[name]
        with contextlib.suppress(UndefinedScore), np.errstate(divide="ignore", invalid="ignore"):
            score, *others = scale.to(np.array([METRICS[name](fit)[0] for fit in (timed.fit, *without_one)]))
            influences = (spans - 1) * (score - np.array(others))
            if np.isfinite(influences).all():
                margin = margin_of_mean(influences, LEVEL, times / spans)
                ends[f"{name}_low"], ends[f"{name}_high"] = np.sort(
                    scale.back(score + np.array([-margin, margin]))
                )
    return ends


def subset(fit: Fit, picks: Indices) -> Fit:
    cells = fit.cells
    spreads = cells.spreads._replace(sd=cells.spreads.sd[picks], tolerance=cells.spreads.tolerance[picks])
    picked = dataclasses.replace(cells, observed=cells.observed[picks], spreads=spreads)
    return Fit(picked, fit.simulated[:, picks], fit.climatology[picks])
