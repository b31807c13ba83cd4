"""Checks a study's scenarios and goals, without running any."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from calibra.ensemble.contract import Lake
from calibra.ensemble.interventions import Measures
from calibra.errors import CalibraError
from calibra.scenarios.goals import Goal, plan_goal
from calibra.scenarios.keys import ScenarioTables, YearlyKeys
from calibra.scenarios.timeline import Timeline, plan_timeline
from calibra.scenarios.variants import BASELINE, Translator, Variant, blamed, require_meaningful_changes
from calibra.scenarios.yearly import Yearly, yearly_means
from calibra.study.load import Study
from calibra.tables import QUANTITIES


@dataclass(frozen=True)
class ScenarioPlan:
    timeline: Timeline
    lake: Lake
    """With no measures. Its days include the spin-up."""
    variants: dict[str, Variant]
    outputs: dict[str, Yearly]
    goals: tuple[Goal, ...]
    draws: int

    @property
    def description(self) -> str:
        cuts = sum(len(goal.keys.load_cut) for goal in self.goals)
        until = f" until {self.timeline.dates[-1].date()}" if self.lake.dated else ""
        searches = f"; about {6 * cuts * self.draws:,} more runs to find load cuts" if cuts else ""
        return f"Scenarios: {', '.join(self.variants)}, each on {self.draws:,} draws{until}{searches}."


def plan_scenarios(study: Study) -> ScenarioPlan | None:
    """None if the study asks for nothing of the kind."""
    if not study.written.keys() & {"projection", "scenarios", "goals"}:
        return None
    timeline = plan_timeline(study)
    as_it_is = not timeline.hidden and timeline.repeated.empty
    lake = study.lake if as_it_is else load_lake(study, timeline, Measures(), "projection")
    translator = Translator(study, lake, timeline)
    variants = translator.variants()
    for variant in variants.values():
        require_meaningful_changes(study, variant, study.space.held[np.newaxis])
        if variant.name != BASELINE and study.keys_of(ScenarioTables).scenarios[variant.name].warming:
            # More evaporation may dry a basin out, which only loading shows.
            load_lake(study, timeline, variant.measures, "scenarios", variant.name)

    goals = []
    for name, keys in study.keys_of(ScenarioTables).goals.items():
        with blamed(study, "goals", name):
            goals.append(plan_goal(name, keys, lake, timeline))
        for cut in keys.load_cut:
            place = ("goals", name, "load_cut")
            study.require_known([cut.builds_on or BASELINE], variants, "a scenario", *place)
            with blamed(study, *place):
                translator.load_change(cut, 0.0)
    with blamed(study, "projection", "outputs"):
        shown = [yearly_means(keys, lake, timeline) for keys in _shown(study)]
    outputs = {output.label: output for output in (*(goal.output for goal in goals), *shown)}
    return ScenarioPlan(
        timeline, lake, variants, outputs, tuple(goals), study.keys_of(ScenarioTables).projection.draws
    )


def load_lake(study: Study, timeline: Timeline, measures: Measures, *keys: str) -> Lake:
    """The study's lake over the whole timeline. An error is laid at `keys`."""
    if study.model is None or study.setting is None:
        return study.lake
    days = study.setting.days
    setting = replace(
        study.setting,
        days=pd.DatetimeIndex(days.append(timeline.repeated)),
        dates=pd.DatetimeIndex(days[: timeline.hidden].append(timeline.dates)),
        measures=measures,
    )
    try:
        return study.model.load(setting)
    except CalibraError as problem:
        cause = f"the lake cannot be run like this. Dates are those of the forcing:\n{problem}"
        raise study.file.error(cause, *keys) from None


def _shown(study: Study) -> tuple[YearlyKeys, ...]:
    if study.keys_of(ScenarioTables).projection.outputs:
        return study.keys_of(ScenarioTables).projection.outputs
    names = [output.name for output in study.lake.outputs]
    observed = set(study.observations.samples["variable"]) if study.observations else set()
    if study.model is not None:
        # A built-in model has many inner pools, which would crowd the results.
        names = [name for name in names if name in (observed or QUANTITIES)] or names
    return tuple(YearlyKeys(variable=name) for name in names)
