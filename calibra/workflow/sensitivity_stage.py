"""Runs a planned sensitivity analysis, and stores it."""

import logging
import time
from pathlib import Path

from calibra.ensemble.replacing import staged
from calibra.ensemble.runner import Runner
from calibra.ensemble.store import listed_files, read_manifest
from calibra.errors import CalibraError
from calibra.sensitivity.analysis import Sensitivity, analyse, files_of
from calibra.sensitivity.plan import SensitivityPlan
from calibra.sensitivity.runs import FailedRuns
from calibra.study.load import Study
from calibra.tables import write_csv
from calibra.workflow.recording import Record, store

log = logging.getLogger("calibra")

_FAILURES, _LATEST_FAILURES = "sensitivity_failures.csv", "sensitivity_failures_latest.csv"


def analyse_study(study: Study, plan: SensitivityPlan, folder: Path, runner: Runner) -> Sensitivity:
    started = time.monotonic()
    try:
        result, facts = analyse(plan, runner)
    except FailedRuns as failed:
        # The list that belongs to a stored analysis stays with it.
        name = _LATEST_FAILURES if _FAILURES in listed_files(read_manifest(folder)) else _FAILURES
        with staged(folder, inputs=study.input_files) as scratch:
            write_csv(failed.runs, scratch / name)
        raise CalibraError(f"{failed} {folder / name} lists every failed run.") from None
    files = files_of(result)
    facts["seconds"] = round(time.monotonic() - started, 1)
    store(study, folder, sensitivity=Record(files, facts))
    for name in {_FAILURES, _LATEST_FAILURES} - set(files):
        (folder / name).unlink(missing_ok=True)
    for caution in result.cautions:
        log.warning("%s", caution)
    return result
