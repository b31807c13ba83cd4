"""How often the scores' 90 % intervals hold their long-run values: python -m experiments.score_intervals

Everything is synthetic. The model is a seasonal wave, and its monthly errors are a bias, an AR(1) process
and white noise. The long-run scores come from a series of 100,000 years.
"""

import dataclasses
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from calibra.report.intervals import TimedFit, score_intervals
from calibra.scoring.cells import Cells
from calibra.scoring.metrics import METRICS, Fit
from calibra.scoring.names import Score

RESULT = Path(__file__).parents[1] / "results/score_intervals/coverage.csv"
SCORES: list[Score] = ["lme", "pct_corr", "pct_bias", "rmse", "nse", "climatology_skill"]
MONTHS = (24, 60, 180)
# The lag-1 autocorrelation, and the share of the errors' variance that persists.
ERRORS = ((0.0, 1.0), (0.5, 1.0), (0.8, 1.0), (0.9, 1.0), (0.9, 0.5))
_BURN_IN = 100  # months


def series(months: int, autocorrelation: float, share: float, rng: np.random.Generator) -> TimedFit:
    shocks = rng.standard_normal((2, _BURN_IN + months))
    persistent = lfilter([np.sqrt(1.0 - autocorrelation**2)], [1.0, -autocorrelation], shocks[0])
    anomaly, noise = persistent[_BURN_IN:], shocks[1, _BURN_IN:]
    wave = np.sin(2.0 * np.pi * np.arange(months) / 12.0)
    observed = 10.0 + 2.0 * wave + np.sqrt(share) * anomaly + np.sqrt(1.0 - share) * noise
    blank = dict.fromkeys(field.name for field in dataclasses.fields(Cells))
    cells = Cells(
        **blank | {"observed": observed, "spread": np.full(months, 0.8), "stations": np.full(months, 8)}
    )
    return TimedFit(Fit(cells, 10.3 + 2.0 * wave[np.newaxis], 10.0 + wave), np.arange(months))


def coverage(months: int, autocorrelation: float, share: float, trials: int) -> dict[str, float]:
    rng = np.random.default_rng([months, round(100 * autocorrelation), round(100 * share)])
    long_run = series(1_200_000, autocorrelation, share, rng).fit
    ends = pd.DataFrame(
        [score_intervals(series(months, autocorrelation, share, rng), SCORES) for _ in range(trials)]
    )
    truth = {name: METRICS[name](long_run)[0] for name in SCORES}
    return {
        name: float(((ends[f"{name}_low"] <= value) & (value <= ends[f"{name}_high"])).mean())
        for name, value in truth.items()
    }


def main(trials: int = 400) -> None:
    table = pd.DataFrame(
        {"months": months, "autocorrelation": autocorrelation, "persistent_share": share, "trials": trials}
        | coverage(months, autocorrelation, share, trials)
        for months in MONTHS
        for autocorrelation, share in ERRORS
    )
    RESULT.parent.mkdir(exist_ok=True)
    table.round(3).to_csv(RESULT, index=False)
    print(table.round(2).to_string(index=False))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
