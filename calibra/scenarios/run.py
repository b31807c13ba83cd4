"""Runs every scenario on the same draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.ensemble.contract import Lake
from calibra.ensemble.request import Request
from calibra.ensemble.runner import Runner, checked
from calibra.errors import CalibraError
from calibra.scenarios.cuts import smallest_cut
from calibra.scenarios.goals import Goal
from calibra.scenarios.keys import ScenarioTables
from calibra.scenarios.plan import ScenarioPlan, load_lake
from calibra.scenarios.summaries import Means, goal_table, goal_years_table, yearly_table
from calibra.scenarios.variants import BASELINE, Translator, Variant, require_meaningful_changes
from calibra.scenarios.wording import describe_goal, describe_scenario
from calibra.scenarios.yearly import Yearly
from calibra.study.load import Study


@dataclass(frozen=True)
class Scenarios:
    """Each frame is as its file in `files`. What the study or the model has nothing for is None."""

    yearly: pd.DataFrame
    goals: pd.DataFrame | None
    goal_years: pd.DataFrame | None
    load_cuts: pd.DataFrame | None
    budget: pd.DataFrame | None
    facts: dict[str, Any]
    """For the manifest: the counts of runs, and the scenarios and goals in words."""
    fluxes: pd.DataFrame | None = None

    @property
    def files(self) -> dict[str, pd.DataFrame | None]:
        return {
            "scenarios.csv": self.yearly,
            "goals.csv": self.goals,
            "goal_years.csv": self.goal_years,
            "load_cuts.csv": self.load_cuts,
            "scenario_budget.csv": self.budget,
            "scenario_fluxes.csv": self.fluxes,
        }

    @property
    def cautions(self) -> list[str]:
        return list(self.facts["cautions"])


def run_scenarios(study: Study, plan: ScenarioPlan, members: Floats, runner: Runner) -> Scenarios:
    """`members` is draws × basins × parameters. The budgets are those of the first draw."""
    for variant in plan.variants.values():
        require_meaningful_changes(study, variant, members)
    trials, everything = _Trials(study, plan, runner), {}
    budgets: list[pd.DataFrame] = []
    fluxes: list[pd.DataFrame] = []
    for name, variant in plan.variants.items():
        lake = trials.lake(variant)
        everything[name] = trials.run(variant, lake, members, list(plan.outputs.values()), f"Scenario {name}")
        if balance := lake.mass_balance(variant.members(members[:1])[0]):
            for frames, frame in ((budgets, balance.budget), (fluxes, balance.fluxes)):
                frames.append(frame.assign(scenario=name)[["scenario", *frame.columns]])

    # A draw that fails anywhere is left out everywhere, or the differences would no longer be paired.
    worked = np.setdiff1d(np.arange(len(members)), trials.failed)
    if not len(worked):
        raise CalibraError(f"no draw runs in every scenario. {trials.first_failure}")
    means = {name: {label: own[worked] for label, own in by.items()} for name, by in everything.items()}
    cuts = [
        _load_cut(trials, goal, number, members[worked], means)
        for goal in plan.goals
        for number in range(len(goal.keys.load_cut))
    ]
    return Scenarios(
        yearly=yearly_table(plan, means),
        goals=goal_table(plan, means),
        goal_years=goal_years_table(plan, means),
        load_cuts=pd.DataFrame(cuts) if cuts else None,
        budget=pd.concat(budgets, ignore_index=True) if budgets else None,
        fluxes=pd.concat(fluxes, ignore_index=True) if fluxes else None,
        facts=_facts(study, plan)
        | {"draws": len(worked), "runs": trials.runs, "failed_runs": len(trials.failed)}
        | {"cautions": _cautions(trials, members, len(worked))},
    )


class _Trials:
    """Runs variants, and keeps count."""

    def __init__(self, study: Study, plan: ScenarioPlan, runner: Runner) -> None:
        self.study, self.plan, self._runner = study, plan, runner
        self.runs, self.first_failure = 0, ""
        self.failed: list[int] = []

    def lake(self, variant: Variant) -> Lake:
        if variant is self.plan.variants[BASELINE]:
            return self.plan.lake
        return load_lake(self.study, self.plan.timeline, variant.measures, "scenarios", variant.name)

    def run(
        self, variant: Variant, lake: Lake, draws: Floats, outputs: Sequence[Yearly], title: str
    ) -> dict[str, Floats]:
        """For each output, draws × basins × years. A failed draw has NaN.

        The checkpoint knows runs by their title, so no two variants may share one.
        """
        simulator = lake.bind(Request.join([output.request for output in outputs]))
        batch = self._runner.run(partial(checked, simulator), variant.members(draws), title)
        self.runs += len(draws)
        self.failed += batch.failures
        if batch.failures and not self.first_failure:
            self.first_failure = f"The first failure ({title}): {next(iter(batch.failures.values()))}"
        parts = np.split(batch.values, np.cumsum([output.request.size for output in outputs])[:-1], axis=1)
        return {
            output.label: part.reshape(len(draws), len(lake.basins), -1)
            for output, part in zip(outputs, parts, strict=True)
        }


def _load_cut(trials: _Trials, goal: Goal, number: int, draws: Floats, means: Means) -> dict[str, Any]:
    """A draw must meet the goal in all of its basins, and one that fails has not met it."""
    plan, label, keys = trials.plan, goal.output.label, goal.keys.load_cut[number]
    base, translator = (
        plan.variants[keys.builds_on or BASELINE],
        Translator(trials.study, plan.lake, plan.timeline),
    )

    def excess_at(cut: int) -> Floats:
        found = means[base.name]
        if cut:
            variant = base.with_loads(translator.load_change(keys, 1.0 - cut / 100.0))
            title = f"Goal {goal.name}, search {number + 1}: {keys.element} cut by {cut} %"
            found = trials.run(variant, trials.lake(variant), draws, [goal.output], title)
        return np.asarray(np.nan_to_num(goal.worst_excess(found[label]).max(axis=1), nan=np.inf))

    cut, probability = smallest_cut(excess_at, keys.probability)
    return {
        "goal": goal.name,
        "builds_on": base.name,
        "element": keys.element,
        "sources": ", ".join(keys.sources or ["all"])
        + (f" in {', '.join(keys.basins)}" if keys.basins else ""),
        "by": goal.by,
        "wanted_probability": keys.probability,
        "cut_percent": np.nan if cut is None else float(cut),
        "probability": probability,
    }


def _facts(study: Study, plan: ScenarioPlan) -> dict[str, Any]:
    timeline, dated, repeat = plan.timeline, plan.lake.dated, study.keys_of(ScenarioTables).projection.repeat
    start = timeline.start if study.model else None
    return {
        "start": str(timeline.start) if dated else None,
        "end": str(timeline.dates[-1].date()) if dated else None,
        "repeat": list(repeat) if repeat else None,
        "scenarios": {
            name: describe_scenario(keys, start)
            for name, keys in study.keys_of(ScenarioTables).scenarios.items()
        },
        "goals": {
            goal.name: {"text": describe_goal(goal, dated), "output": goal.output.label, "limit": goal.limit}
            for goal in plan.goals
        },
    }


def _cautions(trials: _Trials, members: Floats, worked: int) -> list[str]:
    cautions = []
    if (members == members[0]).all():
        cautions.append(
            "The scenarios rest on one set of parameter values, so they show no uncertainty, and every "
            "probability is 0 or 1. Sample a posterior first."
        )
    if trials.failed:
        cautions.append(
            f"{len(trials.failed):,} runs failed. The scenarios rest on the {worked:,} of {len(members):,} "
            "draws that ran in all of them, and in the search for a load cut a failed run misses the goal. "
            f"{trials.first_failure}"
        )
    if parts := [output.label for output in trials.plan.outputs.values() if not output.whole]:
        cautions.append(
            f"The run has no whole year, so the means of {', '.join(parts)} are over a part of one."
        )
    return cautions
