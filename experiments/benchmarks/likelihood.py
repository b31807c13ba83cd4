"""How the cost of the likelihood grows with the number of sampling dates. The samples are synthetic."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from calibra.calibration.keys import ErrorKeys
from calibra.calibration.likelihood import ErrorModel
from experiments.benchmarks.timing import Figures, cpu_seconds, rounded, spread, take_turns

DATES = (100, 1000, 10_000)
STATIONS, MEMBERS = 4, 16
# Autocorrelated, shared within a visit, and the share of the samples below a detection limit.
CASES = {
    "independent": (False, False, 0.0),
    "autocorrelated": (True, False, 0.0),
    "autocorrelated, shared": (True, True, 0.0),
    "autocorrelated, shared, censored": (True, True, 0.2),
}


def _timer(dates: int, autocorrelated: bool, shared: bool, censored: float) -> Callable[[], float]:
    """CPU seconds for one member. Short records are repeated, so that every turn lasts about as long."""
    rng, rows = np.random.default_rng(0), dates * STATIONS
    days = pd.Timestamp("1950-01-01") + pd.to_timedelta(rng.integers(1, 5, dates).cumsum(), unit="D")
    values = rng.lognormal(0.0, 0.3, rows)
    limit = np.quantile(values, censored)
    samples = pd.DataFrame(
        {
            "date": days.repeat(STATIONS),
            "basin": "lake",
            "station": np.tile(np.arange(STATIONS).astype(str), dates),
            "depth": 1.0,
            "value": np.maximum(values, limit),
            "censored": values < limit,
            "slot": np.arange(dates).repeat(STATIONS),
        }
    )
    keys = ErrorKeys(distribution="lognormal", autocorrelation=autocorrelated, shared_by_visit=shared)
    model = ErrorModel("total_p", "mg/L", keys, samples)
    simulated = rng.lognormal(0.0, 0.1, (MEMBERS, dates))
    scores, calls = model.likely_z(simulated), max(DATES) // dates
    if not np.isfinite(model.log_likelihood(simulated, scores)).all():
        raise RuntimeError("the likelihood is not finite, so its time says nothing")

    def evaluate() -> None:
        for _ in range(calls):
            model.log_likelihood(simulated, scores)

    return lambda: cpu_seconds(evaluate) / (calls * MEMBERS)


def cost_by_dates(turns: int) -> Figures:
    figures = {}
    for name, case in CASES.items():
        times = take_turns({str(dates): _timer(dates, *case) for dates in DATES}, turns)
        fewest = times[str(DATES[0])]
        figures[name] = {
            dates: {
                "seconds_for_a_member": spread(own),
                "time_factor": rounded(float(np.median(np.divide(own, fewest)))),
            }
            for dates, own in times.items()
        }
    return figures
