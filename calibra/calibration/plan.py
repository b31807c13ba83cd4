"""What each stage of a calibration fits, and to which samples. Mistakes surface here, before any run."""

import logging
from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from calibra.calibration.keys import CalibrationTables, StageKeys
from calibra.calibration.method import Method
from calibra.calibration.methods import METHODS
from calibra.calibration.posterior import Posterior
from calibra.calibration.run_budget import RunBudget
from calibra.study.load import Study
from calibra.study.space import Space

log = logging.getLogger("calibra")


@dataclass(frozen=True)
class Stage:
    name: str
    space: Space
    samples: pd.DataFrame
    carried: frozenset[str]
    """Earlier stages' parameters that vary here too, with their posterior as the prior."""
    errors: dict[str, str]
    """Each variable's error model, in words."""
    method: Method
    budget: RunBudget


def plan_calibration(
    study: Study,
    basin: str | None = None,
    matters: Collection[str] | None = None,
    *,
    method: str | None = None,
) -> list[Stage]:
    """With `matters`, the outcome of a screening, the other parameters are held.

    `method` replaces the study's.
    """
    keys = study.keys_of(CalibrationTables).calibration
    chosen, samples = METHODS[method or keys.method], _samples(study, basin)
    if not study.space.unknowns:
        raise study.file.error(
            "nothing is to be fitted. Give a parameter a range, or {} for the model's.", "parameters"
        )
    where = ("calibration", "stages") if keys.stages else ("calibration",)
    stages: list[Stage] = []
    kept = set(study.space.varied if matters is None else matters)
    for number, step in enumerate(
        keys.stages or [StageKeys(parameters=keys.parameters, variables=keys.variables)], 1
    ):
        study.require_known(
            step.parameters, study.space.varied, "a parameter with a prior", *where, "parameters"
        )
        observed = set(samples["variable"])
        study.require_known(
            step.variables, observed, "observed in the calibration period", *where, "variables"
        )
        own = samples[samples["variable"].isin(step.variables or observed)]
        carried: frozenset[str] = frozenset()
        if step.earlier == "carried" and stages and method is None:
            _require_carriable(study, stages, own)
            carried = frozenset(name for stage in stages for name in stage.space.varied)

        if not (names := kept & set(step.parameters or study.space.varied)):
            log.warning(
                "The screening kept none of %s, so they are not fitted.", ", ".join(step.parameters or ())
            )
            continue
        space = study.space.only(names | carried, basin)
        if not space.unknowns:
            cause = f'no parameter has a value of its own in {basin}. Give one scope = "basin".'
            raise study.file.error(cause, "parameters")
        posterior = Posterior(study, space, own)
        try:
            limits = step.model_dump(include={"max_runs", "optimiser_runs"}, exclude_none=True)
            budget = chosen.budget(keys.model_copy(update=limits), posterior)
        except ValueError as problem:
            raise study.file.error(str(problem), "calibration") from None
        name = step.name or (f"stage {number}" if keys.stages else "")
        if name in (stage.name for stage in stages):
            raise study.file.error(f"two stages are called '{name}'.", *where, "name")
        errors = {model.variable: str(model) for model in posterior.errors}
        stages.append(Stage(name, space, own, carried, errors, chosen, budget))
    if not stages:
        raise study.file.error("the screening kept none of these parameters.", *where, "parameters")
    return stages


def _samples(study: Study, basin: str | None) -> pd.DataFrame:
    if study.observations is None:
        raise study.file.error('calibration needs samples. Add [observations] with files = ["…"].')
    samples = study.observations.for_calibration
    if basin is not None:
        study.require_known([basin], study.lake.basins, "a basin", "basins")
        samples = samples[samples["basin"] == basin]
    if samples.empty:
        reasons = study.observations.left_out["reason"].value_counts().head(3)
        why = "".join(f"\n  {count} left out: {reason}" for reason, count in reasons.items())
        place = "" if basin is None else f" in {basin}"
        raise study.file.error(
            f"no usable sample{place} lies in the calibration period.{why}", "observations"
        )
    return samples


def _require_carriable(study: Study, earlier: list[Stage], samples: pd.DataFrame) -> None:
    where = "calibration", "stages", "earlier"
    if not (method := earlier[-1].method).gives_draws:
        raise study.file.error(f'method = "{method.name}" gives no uncertainty to carry.', *where)
    if twice := sorted({name for stage in earlier for name in stage.errors} & set(samples["variable"])):
        cause = f"{', '.join(twice)} would count twice, here and in what is carried. Use it in one stage."
        raise study.file.error(cause, *where)
