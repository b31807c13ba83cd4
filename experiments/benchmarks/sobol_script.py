"""The peer of `sobol_script`: a Sobol study as a practised user writes it with SALib and joblib."""

from pathlib import Path

import joblib
import numpy as np
import pandas as pd
from SALib.analyze.sobol import analyze
from SALib.sample.sobol import sample

from calibra.ensemble.request import Request
from calibra.sensitivity.keys import SensitivityTables
from calibra.study.load import load_study

RESAMPLES = 200
_RUNS_IN_A_TASK = 64


def run(path: Path, out: Path, jobs: int) -> None:
    """calibra only reads the study and gives the scalar model, which frees the GIL. So threads are best."""
    study = load_study(path)
    lake, unknowns, keys = study.lake, study.space.unknowns, study.keys_of(SensitivityTables).sensitivity
    assert keys and keys.outputs
    variables = [output.variable for output in keys.outputs]
    outputs = [[output.name for output in lake.outputs].index(name) for name in variables]
    means = Request.join([Request.points(np.arange(len(lake.days)), 0, output).mean() for output in outputs])
    model = lake.bind(means, in_lanes=False)

    names = [unknown.name for unknown in unknowns]
    in_logs = np.array([unknown.prior.shape == "loguniform" for unknown in unknowns])
    bounds = np.array([(unknown.prior.min, unknown.prior.max) for unknown in unknowns])
    bounds[in_logs] = np.log(bounds[in_logs])
    problem = {"num_vars": len(names), "names": names, "bounds": bounds.tolist()}
    # calibra's seed for SALib. On the same points, the indices must agree to round-off.
    seed = study.seed + 1
    design = sample(problem, keys.samples, calc_second_order=False, seed=seed)
    design[:, in_logs] = np.exp(design[:, in_logs])
    members = np.tile(study.space.held, (len(design), 1, 1))
    members[:, 0, [study.space.names.index(name) for name in names]] = design

    parallel = joblib.Parallel(jobs, prefer="threads")
    tasks = np.split(members, range(_RUNS_IN_A_TASK, len(members), _RUNS_IN_A_TASK))
    results = np.concatenate([batch.values for batch in parallel(map(joblib.delayed(model), tasks))])
    found = parallel(
        joblib.delayed(analyze)(problem, result, calc_second_order=False, num_resamples=RESAMPLES, seed=seed)
        for result in results.T
    )
    tables = {
        f"{variable}_mean": pd.DataFrame(dict(indices), names)
        for variable, indices in zip(variables, found, strict=True)
    }
    out.mkdir(exist_ok=True)
    pd.concat(tables, names=["output", "parameter"]).to_csv(out / "sensitivity.csv")
