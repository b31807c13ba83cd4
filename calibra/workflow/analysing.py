"""The sensitivity stage."""

from pathlib import Path

import pandas as pd

from calibra.sensitivity.analysis import Sensitivity
from calibra.sensitivity.plan import plan_sensitivity
from calibra.study.source import StudySource
from calibra.workflow.sensitivity_stage import analyse_study
from calibra.workflow.working import working_on


def analyse_sensitivity(
    study: StudySource,
    *,
    observations: pd.DataFrame | None = None,
    out: str | Path | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
) -> Sensitivity:
    """Computes and stores the study's sensitivity analysis: Sobol indices unless it names other methods."""
    with working_on(study, out, seed, observations, jobs, cluster) as work:
        work.will_store("sensitivity")
        return analyse_study(
            work.study, plan_sensitivity(work.study), work.folder, work.runner("sensitivity")
        )
