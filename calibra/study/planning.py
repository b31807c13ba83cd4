"""Completes a study that says `plan = "auto"` with what its model declares. Its own entries stand."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd

from calibra.ensemble.auto_plan import AutoPlan, Evidence, PlanStage, Proposal
from calibra.ensemble.contract import Model
from calibra.ensemble.setting import Setting
from calibra.study.observations import basin_names, period_of, stack
from calibra.study.schema import StudyKeys
from calibra.tables import Table
from calibra.tables.totals import TOTALS, with_totals

_FEWEST_SAMPLES = 2
# Seconds of one core for each unknown of a stage. The search gets no fewer steps than it needs to settle.
_SEARCH_SECONDS, _SAMPLING_SECONDS, _STEPS = 3.0, 15.0, (45, 160)
_FEWEST_SAMPLING_RUNS, _MOST_RUNS = 300, 400_000  # for each unknown; in all


def asks_for_plan(written: Mapping[str, Any]) -> bool:
    return bool(written.get("calibration", {}).get("plan") == "auto")


def evidence_of(
    setting: Setting, keys: StudyKeys, tables: Sequence[Table], held_out: Collection[int]
) -> Evidence:
    rows = with_totals(stack(tables), TOTALS)
    rows = rows.assign(basin=basin_names(rows, list(setting.basins)))
    usable = (
        (period_of(rows["date"], keys.periods, held_out) == "calibration")
        & rows["date"].dt.normalize().isin(setting.days)
        & rows["basin"].isin(list(setting.basins))
    )
    if keys.observations and keys.observations.variables is not None:
        usable &= rows["variable"].isin(keys.observations.variables)
    return Evidence(setting, rows.loc[usable, ["date", "basin", "depth", "variable", "value"]])


def plan_of(model: Model) -> AutoPlan:
    everything = [parameter.name for parameter in model.parameters if parameter.min < parameter.max]
    return model.plan or AutoPlan([PlanStage("", {output.name: everything for output in model.outputs})])


def with_setup(written: Mapping[str, Any], proposal: Proposal) -> dict[str, Any]:
    """With the keys of [model] and [basins] that were proposed."""
    return {
        **written,
        "model": {**proposal.model, **written["model"]},
        "basins": {name: {**proposal.basins.get(name, {}), **own} for name, own in written["basins"].items()},
    }


def with_calibration(
    written: Mapping[str, Any],
    plan: AutoPlan,
    proposal: Proposal,
    samples: pd.DataFrame,
    spelling: Mapping[str, str],
) -> dict[str, Any]:
    """With parameters, errors and stages.

    `spelling` gives the study's name for each of the lake's parameters.
    """
    keys, own = dict(written["calibration"]), written.get("parameters", {})
    counts = samples["variable"].value_counts()
    observed = set(counts.index[counts >= _FEWEST_SAMPLES]) & set(keys.get("variables") or counts.index)
    steps = [stage for stage in plan.stages if observed & set(stage.parameters)]
    freed = [
        [spelling[n] for n in stage.freed_by(observed) if n in spelling and n not in proposal.held]
        for stage in steps
    ]
    proposed = {spelling[name]: entry for name, entry in proposal.parameters.items() if name in spelling}
    parameters = {name: entry for name, entry in proposed.items() if _is_fixed(entry)}
    parameters |= {name: proposed.get(name, {}) for names in freed for name in names} | own
    errors = {name: entry for name, entry in proposal.errors.items() if name in observed} | written.get(
        "errors", {}
    )

    if steps and not {"stages", "parameters"} & set(keys):
        # What the study frees besides belongs to the stage that declares it, or else to the last.
        for name in (name for name in own if not any(name in names for names in freed)):
            declaring = (
                names
                for stage, names in zip(steps, freed, strict=True)
                if name in stage.freed_by(stage.parameters)
            )
            next(declaring, freed[-1]).append(name)
        asked = [
            name for name in keys.pop("variables", ()) if not any(name in step.parameters for step in steps)
        ]
        stages = [
            {
                "name": stage.name,
                "parameters": [name for name in names if not _is_fixed(parameters[name])],
                "variables": [name for name in stage.parameters if name in observed]
                + asked * (stage is steps[-1]),
            }
            for stage, names in zip(steps, freed, strict=True)
        ]
        keys["stages"] = [
            _budget(len(stage["parameters"]), proposal.seconds.get(str(stage["name"])), keys) | stage
            for stage in stages
            if stage["parameters"]
        ]
    return {**written, "parameters": parameters, "errors": errors, "calibration": keys}


def _budget(unknowns: int, seconds: float | None, given: Collection[str]) -> dict[str, Any]:
    if seconds is None:
        return {}
    step = unknowns + 8
    search = min(max(_SEARCH_SECONDS * unknowns / seconds, _STEPS[0] * step), _STEPS[1] * step)
    sampling = min(max(_SAMPLING_SECONDS * unknowns / seconds, _FEWEST_SAMPLING_RUNS * step), _MOST_RUNS)
    runs = {"optimiser_runs": round(search / 2), "max_runs": round(round(search + sampling, -2))}
    return {key: value for key, value in runs.items() if key not in given}


def _is_fixed(entry: Any) -> bool:
    return not isinstance(entry, Mapping) or bool({"value", "basins"} & set(entry))
