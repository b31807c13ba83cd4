"""The score table, by basin, variable and period."""

import contextlib
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from calibra.scoring.cells import Cells, depth_class
from calibra.scoring.metrics import METRICS, Fit, UndefinedScore, climatology_rmse, has_spread
from calibra.scoring.names import SCORES, Aggregate

_EXTRA = ["climatology_rmse", "meets_james", "notes", "spread"]


def score_table(samples: pd.DataFrame, aggregate: Aggregate, *, by_depth: bool = False) -> pd.DataFrame:
    """`samples` has the reader's columns, and period, by_depth and simulated."""
    keys = ["basin", "variable", *(["depth"] if by_depth else [])]
    if by_depth:
        samples = samples.assign(depth=depth_class(samples))
    rows = []
    for labels, series in samples.groupby(keys):
        periods = {str(period): part for period, part in series.groupby("period")}
        cells = {period: Cells.of(part, aggregate) for period, part in periods.items()}
        for period, part in periods.items():
            simulated = cells[period].simulated(part["simulated"].to_numpy(np.float64)[np.newaxis])
            fit = Fit(cells[period], simulated, cells[period].climatology(cells.get("calibration")))
            place = dict(zip(keys, labels, strict=True)) | {"period": period}
            rows.append(place | _scores(fit, int(part["censored"].sum())))
    return pd.DataFrame(rows, columns=[*keys, "period", "n", *SCORES, *_EXTRA])


def _scores(fit: Fit, censored: int) -> dict[str, Any]:
    n = len(fit.cells.observed)
    row: dict[str, Any] = {"n": n, "climatology_rmse": np.nan}
    undefined = defaultdict(list)
    for name, measure in METRICS.items():
        try:
            row[name] = float(measure(fit)[0])
            if np.isnan(row[name]):
                undefined["the simulation is constant"].append(name)
        except UndefinedScore as reason:
            row[name] = np.nan
            undefined[str(reason)].append(name)
    with contextlib.suppress(UndefinedScore):
        row["climatology_rmse"] = climatology_rmse(fit)

    source = fit.cells.spreads.source
    notes = [f"{', '.join(names)}: {reason}" for reason, names in undefined.items()]
    if 0 < (left_out := n - has_spread(fit.cells).sum()) < n:
        notes.append(
            f"lme, pct_corr: {left_out} of {n} left out, for want of "
            f"{'stations' if source == 'stations' else 'samples'} that differ"
        )
    if 0 < (left_out := np.isnan(fit.climatology).sum()) < n:
        notes.append(f"climatology_skill: {left_out} of {n} left out, for want of calibration samples")
    if censored:
        notes.append(f"samples below a detection limit ({censored}) count as half of it")
    # James's criteria for these two hold only for the spread of stations.
    judged = row if source == "stations" else row | {"lme": np.nan, "pct_corr": np.nan}
    return row | {"meets_james": _meets_james(judged), "notes": "; ".join(notes), "spread": source}


def _meets_james(row: dict[str, Any]) -> str:
    """ "yes" or "no" by James's four criteria, or "" when those that are defined leave it open."""
    margins = np.array(
        [25.0 - abs(row["pct_bias"]), 25.0 - row["pct_rmse_james"], row["lme"], row["pct_corr"] - 50.0]
    )
    return "no" if (margins <= 0).any() else "yes" if (margins > 0).all() else ""


def four_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """LME, %Corr, %Bias and RMSE, with the skill against the seasonal mean."""
    headings = {
        "lme": "LME",
        "pct_corr": "%Corr",
        "pct_bias": "%Bias",
        "rmse": "RMSE",
        "climatology_skill": "skill",
    }
    return scores.filter(["basin", "variable", "period", "n", *headings, "spread"]).rename(columns=headings)
