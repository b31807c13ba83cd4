"""Scenarios and goals in words, so that results carry their assumptions."""

import datetime

from calibra.ensemble.interventions import InterventionKeys
from calibra.scenarios.goals import Goal
from calibra.scenarios.keys import ParameterChangeKeys, ScenarioKeys, Timed


def describe_scenario(keys: ScenarioKeys, start: datetime.date | None) -> list[str]:
    """`start` is None for a function, whose parameters change for the whole run."""
    lines = [f"All that is done in {keys.builds_on}"] if keys.builds_on else []
    lines += [
        f"{load.element} load of {', '.join(load.sources or ['all inflows'])} × {load.factor:g}"
        f"{_in(load.basins)}{_during(load, start)}"
        for load in keys.loads
    ]
    lines += [f"Warming by {step.degrees:g} °C{_during(step, start)}" for step in keys.warming]
    lines += [work.describe() + _on(work, start) for _, work in keys.interventions]
    return lines + [f"{name} {_change(change, start)}" for name, change in keys.parameters.items()]


def describe_goal(goal: Goal, dated: bool) -> str:
    side = "at most" if goal.keys.above is None else "at least"
    text = f"{goal.output.label} {side} {goal.limit:g} {goal.output.unit}".rstrip()
    span = "a yearly mean" if goal.keys.years == 1 else f"a mean over {goal.keys.years} years"
    return f"{text} as {span}, from {goal.by} on" if dated else text


def _in(basins: tuple[str, ...] | None) -> str:
    return f" in {', '.join(basins)}" if basins else ""


def _during(keys: Timed, start: datetime.date | None) -> str:
    reached = f", in full by {keys.reached}" if keys.reached else ""
    return f" from {keys.start or start}{reached}{f', until {keys.end}' if keys.end else ''}"


def _on(keys: InterventionKeys, start: datetime.date | None) -> str:
    return f"{_in(keys.basins)}, on {', '.join(map(str, keys.date or [start]))}"


def _change(keys: ParameterChangeKeys, start: datetime.date | None) -> str:
    signs = {"=": keys.value, "×": keys.factor, "+": keys.add}
    change = next(f"{sign} {number:g}" for sign, number in signs.items() if number is not None)
    return change + _in(keys.basins) + (f" from {keys.start or start}" if start else "")
