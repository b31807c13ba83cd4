"""Simulation-based calibration: do 90 % intervals hold the truth nine times in ten?

python experiments/coverage/trials.py

All data are synthetic. Each trial draws a lake's parameters and its errors' from the priors, makes samples
as a monitoring programme would, and calibrates three times: with the default error model, with discounted
errors, and with independent normal errors and half the detection limit in place of censored values.
"""

import argparse
import dataclasses
import json
from pathlib import Path

import numpy as np
import pandas as pd
from lake import DAYS, total_p

from calibra.arrays import Floats
from calibra.calibration.fitting import fit_stages
from calibra.calibration.keys import ErrorKeys
from calibra.calibration.plan import plan_calibration
from calibra.calibration.posterior import Posterior
from calibra.ensemble.contract import Batch, Simulator
from calibra.ensemble.request import Request
from calibra.ensemble.runner import Runner
from calibra.study.load import Study, load_study
from calibra.study.space import values_of
from calibra.tables import write_csv

HOME = Path(__file__).resolve().parent
RESULTS = HOME.parents[1] / "results/coverage"
STATIONS = ["north", "middle", "south"]
DETECTION_LIMIT = 0.02  # mg/L
# The default prior of the sd spans five orders of magnitude. Lakes lie in this part of it.
REALISTIC_SD = (0.15, 0.6)
NAIVE = ErrorKeys(distribution="normal", autocorrelation=False, shared_by_visit=False)


def visits(rng: np.random.Generator) -> pd.DataFrame:
    """About fortnightly from April to October, every other month in winter, and some stations missed."""
    dates = DAYS[rng.random(len(DAYS)) < np.where(DAYS.month.isin(range(4, 11)), 1 / 14, 1 / 60)]
    rows = pd.MultiIndex.from_product([dates, STATIONS], names=["date", "station"]).to_frame(index=False)
    return rows[rng.random(len(rows)) < 0.85].assign(variable="total_p", value=1.0).reset_index(drop=True)


def bind_whole_batches(request: Request, *, in_lanes: bool = True) -> Simulator:
    """The same equation as the study's function, for all members at once, which saves most of the time."""
    return lambda members: Batch(total_p(request.day, *members[:, 0].T[..., np.newaxis]))


def study_of(samples: pd.DataFrame, seed: int) -> Study:
    study = load_study(HOME / "study.toml", seed=seed, observations=samples)
    study.lake.bind = bind_whole_batches
    return study


def with_errors(study: Study, errors: ErrorKeys) -> Study:
    return dataclasses.replace(study, keys=study.keys.model_copy(update={"errors": {"total_p": errors}}))


def draw_truth(study: Study, rng: np.random.Generator) -> pd.Series:
    unknowns = Posterior(study, study.space, study.observations.samples).unknowns
    while True:
        truth = pd.Series(values_of(unknowns, rng.normal(size=len(unknowns))), [u.name for u in unknowns])
        if REALISTIC_SD[0] < truth["total_p_error_sd"] < REALISTIC_SD[1]:
            return truth


def measure(rows: pd.DataFrame, truth: pd.Series, rng: np.random.Generator) -> Floats:
    """From the errors' dense covariance, so that nothing is shared with the filter under test."""
    day = DAYS.get_indexer(rows["date"])
    shared = truth["total_p_error_shared"] * np.exp(
        -np.abs(day[:, np.newaxis] - day) / truth["total_p_error_days"]
    )
    correlation = shared + (1.0 - truth["total_p_error_shared"]) * np.eye(len(day))
    errors = truth["total_p_error_sd"] * np.linalg.cholesky(correlation) @ rng.normal(size=len(day))
    return total_p(day, *truth.iloc[:3]) * np.exp(errors)


def trial(number: int) -> pd.DataFrame:
    rng = np.random.default_rng([2026, number])
    rows = visits(rng)
    truth = draw_truth(study_of(rows, number), rng)
    values = measure(rows, truth, rng)
    below = values < DETECTION_LIMIT
    default = study_of(rows.assign(value=np.where(below, f"<{DETECTION_LIMIT}", values.astype(str))), number)
    substituted = study_of(rows.assign(value=np.where(below, DETECTION_LIMIT / 2, values)), number)
    studies = {
        "default": default,
        "discounted": with_errors(default, ErrorKeys(discount=True)),
        "naive": with_errors(substituted, NAIVE),
    }

    found = []
    for name, study in studies.items():
        fit = fit_stages(study, plan_calibration(study), study.space.held, Runner.for_lake(study.lake, 1))
        summary = fit.summary().set_index("parameter").loc[study.space.varied, ["q05", "q50", "q95"]]
        facts = {"trial": number, "errors": name, "censored": below.mean(), "converged": fit.converged}
        found.append(summary.assign(truth=truth, **facts).reset_index())
    return pd.concat(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=150)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    trials = pd.concat(Runner(arguments.jobs, threads=False, multiple=1).map(trial, range(arguments.trials)))
    trials["held"] = trials["truth"].between(trials["q05"], trials["q95"])
    widths = trials.assign(width=np.log(trials["q95"] / trials["q05"])).pivot(
        index=["trial", "parameter"], columns="errors", values="width"
    )
    by_errors = trials.groupby("errors")
    summary = {
        "synthetic": True,
        "trials": arguments.trials,
        "censored_share": round(trials["censored"].mean(), 3),
        "converged_share": by_errors["converged"].mean().round(3).to_dict(),
        "coverage": by_errors["held"].mean().round(3).to_dict(),
        "median_width_over_default": widths.div(widths["default"], axis=0).median().round(2).to_dict(),
        "coverage_by_parameter": trials.pivot_table("held", "parameter", "errors").round(3).to_dict(),
    }
    RESULTS.mkdir(exist_ok=True)
    write_csv(trials.round(5), RESULTS / "trials.csv")
    (RESULTS / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")
    print(json.dumps(summary, indent=2))


if __name__ == "__main__":
    main()
