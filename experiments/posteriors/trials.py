"""Whether "converged" is true, on posteriors with known answers: python -m experiments.posteriors.trials"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from calibra.calibration.fitting import fit_stages
from calibra.calibration.plan import plan_calibration
from calibra.ensemble.runner import Runner
from calibra.study.load import load_study
from calibra.study.space import values_of
from calibra.tables import write_csv
from experiments.posteriors.problems import PROBLEMS

RESULTS = Path(__file__).resolve().parents[2] / "results/posteriors"


def trial(case: tuple[str, int]) -> dict[str, Any]:
    """The errors are the largest over the unknowns. Means are judged in true sds."""
    name, seed = case
    problem = PROBLEMS[name]()
    study = load_study(problem.study, seed=seed, observations=problem.samples)
    fit = fit_stages(study, plan_calibration(study), study.space.held, Runner.for_lake(study.lake, 1))
    unknowns = [estimate.unknown for estimate in fit.estimates.values()]
    draws = values_of(unknowns, fit.draws(unknowns)).reshape(-1, len(unknowns))
    share = (
        np.nan if problem.heavy_share is None else abs((draws.sum(axis=1) > 0).mean() - problem.heavy_share)
    )
    return {
        "problem": name,
        "seed": seed,
        "converged": fit.converged,
        "runs": fit.tally.runs,
        "mean_error": (np.abs(draws.mean(axis=0) - problem.mean) / problem.sd).max(),
        "sd_error": np.abs(draws.std(axis=0) / problem.sd - 1.0).max(),
        "weight_error": share,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help="only these, and nothing is stored")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    cases = [(name, seed) for name in given.problems or PROBLEMS for seed in range(1, given.seeds + 1)]
    trials = pd.DataFrame(Runner(given.jobs, threads=False, multiple=1).map(trial, cases))
    counts = trials.groupby("problem", sort=False).agg(
        seeds=("seed", "size"), converged=("converged", "sum"), median_runs=("runs", "median")
    )
    worst = trials[trials["converged"]].groupby("problem")[["mean_error", "sd_error", "weight_error"]].max()
    summary = counts.join(worst.add_prefix("worst_")).round(3).reset_index()
    print(summary.to_string(index=False))
    if not given.problems:
        RESULTS.mkdir(exist_ok=True)
        write_csv(trials.round(4), RESULTS / "trials.csv")
        write_csv(summary, RESULTS / "summary.csv")


if __name__ == "__main__":
    main()
