"""The calibration stage."""

import logging
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w
import xarray as xr

from calibra.arrays import Floats
from calibra.calibration.diagnostics import LEAST_ESS, R_HAT_LIMIT
from calibra.calibration.draws import draws_tree
from calibra.calibration.fitting import Fit, fit_stages
from calibra.calibration.keys import CalibrationTables
from calibra.calibration.plan import Stage, plan_calibration
from calibra.ensemble.store import read_manifest
from calibra.errors import CalibraError
from calibra.prediction.bands import posterior_bands
from calibra.prediction.draws import Draws
from calibra.sensitivity.keys import SensitivityTables
from calibra.study.parameter_file import ParameterValues, as_table, read_values
from calibra.workflow.opening import Work, working_on
from calibra.workflow.recording import Record, store
from calibra.workflow.simulating import Simulation, run_and_score, simulation_record

log = logging.getLogger("calibra")

BEST_FIT = "parameters.toml"


@dataclass(frozen=True)
class Calibration:
    summary: pd.DataFrame
    """As posterior.csv. Without sampling only `best` is filled."""
    draws: xr.DataTree | None
    parameters: dict[str, Any]
    """The best fit, in the form that `simulate` takes."""
    converged: bool | None
    """None without MCMC."""
    diagnosis: pd.DataFrame | None
    simulation: Simulation
    """The run with the best fit."""


def calibrate(
    study: str | Path,
    *,
    basin: str | None = None,
    parameters: ParameterValues | None = None,
    observations: pd.DataFrame | None = None,
    out: str | Path | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
) -> Calibration:
    """Finds the best fit, samples the posterior, and stores both with the scores.

    Whatever is not fitted is held at `parameters`, or else at its starting value. With `basin`, only that
    basin's own parameters are fitted, to its own samples, and an earlier best fit in `out` holds the rest.
    """
    with working_on(study, out, seed, observations, jobs, cluster) as work:
        loaded, earlier = work.study, work.folder / BEST_FIT
        stages = plan_calibration(loaded, basin, _screened(work))
        held = loaded.space.held
        if parameters is not None:
            held = read_values(parameters, loaded.lake, held)
        elif basin is not None and earlier.exists():
            log.info("The other basins and the shared parameters are held at %s.", earlier)
            varied = np.isin(loaded.space.names, loaded.space.varied)
            held = np.where(varied, read_values(earlier, loaded.lake, held), held)
        return calibrate_study(work, stages, held, basin)


def _screened(work: Work) -> list[str] | None:
    """The parameters that the stored screening kept, if the study asks for one."""
    if not work.study.keys_of(SensitivityTables).screens:
        return None
    facts = read_manifest(work.folder).get("stages", {}).get("sensitivity", {})
    if facts.get("fingerprint") != work.study.fingerprint("sensitivity"):
        raise CalibraError(
            "the study screens its parameters first. Run `calibra sensitivity`, or `calibra run`."
        )
    return list(facts["screening"]["kept"])


def calibrate_study(work: Work, stages: list[Stage], held: Floats, basin: str | None = None) -> Calibration:
    study, method = work.study, work.study.keys_of(CalibrationTables).calibration.method
    unknowns = [[unknown.label for unknown in stage.space.unknowns] for stage in stages]
    started, runner = time.monotonic(), work.runner("calibration", held, unknowns)
    fit = fit_stages(study, stages, held, runner)
    summary, tree, diagnosis, bands = fit.summary(), None, None, None
    if method != "optimise":
        draws = Draws.of(fit, study.seed)
        tree, diagnosis = (
            draws_tree(fit, draws.to_dataset(study.space), study.seed),
            fit.diagnosis(study.space),
        )
        bands = posterior_bands(study, draws, fit.errors, runner)
    simulation = run_and_score(study, fit.best, bands)

    changed = (fit.best != study.space.held).any(axis=0)
    names = dict.fromkeys([*study.keys.parameters, *np.array(study.space.names)[changed].tolist()])
    best = as_table(study.space, fit.best, names)
    files = {
        "posterior.csv": summary,
        "posterior.nc": tree,
        "diagnosis.csv": diagnosis,
        BEST_FIT: "# The best fit, with the values that were held.\n" + tomli_w.dumps({"parameters": best}),
        "failures.csv": pd.DataFrame(fit.tally.failures) if fit.tally.failures else None,
    }
    facts = {
        "method": method,
        "approximate": method == "smoother",
        "basin": basin,
        "converged": fit.converged,
        "verdict": _verdict(method, fit, summary),
        "runs": fit.tally.runs,
        "failed_runs": len(fit.tally.failures),
        "steps": fit.stages,
        "cautions": fit.cautions,
        "seconds": round(time.monotonic() - started, 1),
    }
    store(
        study,
        work.folder,
        calibration=Record(files, facts),
        simulation=simulation_record(simulation, "calibration"),
    )
    for caution in fit.cautions:
        log.warning("%s", caution)
    log.log(logging.WARNING if fit.converged is False else logging.INFO, "%s", facts["verdict"])
    return Calibration(summary, tree, best, fit.converged, diagnosis, simulation)


def _verdict(method: str, fit: Fit, summary: pd.DataFrame) -> str:
    if method == "smoother":
        return (
            f"The posterior is approximate: an ensemble smoother made it from {fit.tally.runs:,} runs, by "
            "treating the model as linear near the fit. It cannot show a second mode or a curved ridge."
        )
    if method == "optimise":
        return "Only the best fit was sought, so there is no posterior and no band."
    r_hat, ess = summary["r_hat"].fillna(np.inf), summary["ess"].fillna(0.0)
    labels = list(fit.estimates)
    least = f"{ess.min():.0f} ({labels[ess.argmin()]})" if ess.min() > 0 else "cannot be estimated"
    figures = (
        f"after {fit.tally.runs:,} runs the largest R-hat is {r_hat.max():.3f} ({labels[r_hat.argmax()]}) "
        f"and the smallest effective sample size {least}"
    )
    if fit.converged:
        return f"The sampler has converged: {figures}."
    return (
        f"The sampler has not converged: {figures}, where below {R_HAT_LIMIT} and above {LEAST_ESS} are "
        "needed in every stage. Do not rely on the posterior or its bands. Raise calibration.max_runs, or "
        "fit fewer parameters."
    )
