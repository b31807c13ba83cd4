"""Do 90 % intervals hold the truth nine times in ten, when the model is somewhat wrong?

python -m experiments.coverage.trials

All data are synthetic. Each trial draws a lake's parameters from the priors, gives the lake what the model
lacks, and takes depth profiles as a monitoring programme would.
"""

import argparse
import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from calibra.arrays import Floats
from calibra.calibration.fitting import fit_stages
from calibra.calibration.plan import plan_calibration
from calibra.ensemble.contract import Batch, Simulator
from calibra.ensemble.request import Request
from calibra.ensemble.runner import Runner
from calibra.study.load import Study, load_study
from calibra.tables import write_csv
from experiments.coverage.lake import DAYS, FLUSHING, MAX_DEPTH, total_p

RESULTS = Path(__file__).resolve().parents[2] / "results/coverage"
DEPTHS = (0.5, 2.0, 5.0, 9.0, 14.0, 19.0)  # m
DETECTION_LIMIT = 0.015  # mg/L
PRIORS = {"settling": (1.0, 6.0), "release": (0.02, 0.2), "initial_p": (0.05, 0.4), "enrichment": (0.3, 2.0)}
"""Loguniform. They set the level, the season, the start and the profile."""
ERRORS: dict[str, dict[str, bool]] = {
    "default": {},
    "independent": {"autocorrelation": False, "shared_by_visit": False},
}


def visits(rng: np.random.Generator) -> pd.DataFrame:
    """About fortnightly from April to October, every other month in winter, and some depths missed."""
    dates = DAYS[rng.random(len(DAYS)) < np.where(DAYS.month.isin(range(4, 11)), 1 / 14, 1 / 60)]
    rows = pd.MultiIndex.from_product([dates, DEPTHS], names=["date", "depth"]).to_frame(index=False)
    return rows[rng.random(len(rows)) < 0.85].assign(variable="total_p").reset_index(drop=True)


def measure(rows: pd.DataFrame, truth: dict[str, float], rng: np.random.Generator) -> Floats:
    """The model knows nothing of the lake's floods, its summers' differences, or its algae."""
    day, depth = DAYS.get_indexer(rows["date"]), rows["depth"].to_numpy()
    kept = np.exp(-(FLUSHING + truth["settling"]) / 365.25)
    floods = lfilter([np.sqrt(1.0 - kept**2)], [1.0, -kept], rng.normal(size=1000 + len(DAYS)))[1000:]
    summers = (
        truth["enrichment"]
        * rng.lognormal(0.0, rng.uniform(0.05, 0.3), 6)[rows["date"].dt.year - DAYS[0].year]
    )
    from_bloom = (day - rng.uniform(0.0, 365.0) + 182.0) % 365.25 - 182.0
    bloom = rng.normal(0.0, 0.25) * np.exp(-0.5 * (from_bloom / 35.0) ** 2) * (1.0 - depth / MAX_DEPTH)
    of_visit = rng.normal(0.0, rng.uniform(0.03, 0.15), len(DAYS))[day]
    noise = (
        rng.uniform(0.05, 0.25) * floods[day]
        + bloom
        + of_visit
        + rng.normal(0.0, rng.uniform(0.05, 0.2), len(day))
    )
    return np.asarray(total_p(day, depth, **truth | {"enrichment": summers}) * np.exp(noise))


def _bind(request: Request, *, in_lanes: bool = True) -> Simulator:
    return lambda members: Batch(total_p(request.day, request.top, *members[:, 0].T[..., np.newaxis]))


def study_of(samples: pd.DataFrame, errors: dict[str, bool], method: str, seed: int) -> Study:
    """A function has no depths, so the lake's are put in afterwards."""
    keys: dict[str, Any] = {
        "model": {
            "function": lambda p: pd.DataFrame({"total_p": total_p(np.arange(len(DAYS)), 0.0, **p)}, DAYS)
        },
        "parameters": {
            name: {"prior": "loguniform", "min": low, "max": high} for name, (low, high) in PRIORS.items()
        },
        "errors": {"total_p": errors},
        "calibration": {"method": method, "max_runs": 40_000},
    }
    study = load_study(keys, seed=seed, observations=samples)
    study.lake.bind = _bind
    study.observations.samples["top"] = study.observations.samples["bottom"] = study.observations.samples[
        "depth"
    ]
    return study


def trial(method: str, models: list[str], number: int) -> pd.DataFrame:
    rng = np.random.default_rng([2026, number])
    truth = {name: float(np.exp(rng.uniform(*np.log(ends)))) for name, ends in PRIORS.items()}
    values = measure(rows := visits(rng), truth, rng)
    rows["value"] = np.where(values < DETECTION_LIMIT, f"<{DETECTION_LIMIT}", values.astype(str))
    intervals = []
    for name in models:
        study = study_of(rows, ERRORS[name], method if name == "default" else "smoother", number)
        fit = fit_stages(study, plan_calibration(study), study.space.held, Runner.for_lake(study.lake, 1))
        summary = fit.summary().set_index("parameter").loc[list(PRIORS), ["q05", "q50", "q95"]]
        facts = {"trial": number, "errors": name, "converged": fit.converged}
        intervals.append(summary.assign(truth=pd.Series(truth), **facts).reset_index())
    return pd.concat(intervals)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1000, help="the first trial's seed")
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument(
        "--quick", action="store_true", help="only the default, by the smoother; nothing is stored"
    )
    given = parser.parse_args()
    work = partial(trial, *(("smoother", ["default"]) if given.quick else ("mcmc", list(ERRORS))))
    trials = pd.concat(
        Runner(given.jobs, threads=False, multiple=1).map(
            work, range(given.first, given.first + given.trials)
        )
    )
    trials["held"] = trials["truth"].between(trials["q05"], trials["q95"])
    summary = {
        "synthetic": True,
        "trials": given.trials,
        "converged_share": round(float(trials.query("errors == 'default'")["converged"].eq(True).mean()), 3),
        "coverage_by_parameter": trials.pivot_table("held", "parameter", "errors").round(3).to_dict(),
    }
    print(json.dumps(summary, indent=2))
    if not given.quick:
        write_csv(trials.query("errors == 'default'").round(4), RESULTS / "trials.csv")
        (RESULTS / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")


if __name__ == "__main__":
    main()
