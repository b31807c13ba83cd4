"""Runs a planned sensitivity analysis, and stores it."""

import logging
import time
from pathlib import Path

from calibra.ensemble.runner import Runner
from calibra.ensemble.store import staged
from calibra.errors import CalibraError
from calibra.sensitivity.analysis import Sensitivity, analyse, files_of
from calibra.sensitivity.plan import SensitivityPlan
from calibra.sensitivity.runs import FailedRuns
from calibra.study.load import Study
from calibra.tables import write_csv
from calibra.workflow.recording import Record, store

log = logging.getLogger("calibra")

_FAILURES = "sensitivity_failures.csv"


def analyse_study(study: Study, plan: SensitivityPlan, folder: Path, runner: Runner) -> Sensitivity:
    started = time.monotonic()
    try:
        result, facts = analyse(plan, runner)
    except FailedRuns as failed:
        with staged(folder) as scratch:
            write_csv(failed.runs, scratch / _FAILURES)
        raise CalibraError(f"{failed} {folder / _FAILURES} lists every failed run.") from None
    files = files_of(result)
    facts["seconds"] = round(time.monotonic() - started, 1)
    store(study, folder, sensitivity=Record(files, facts))
    if _FAILURES not in files:
        (folder / _FAILURES).unlink(missing_ok=True)
    for caution in result.cautions:
        log.warning("%s", caution)
    return result
