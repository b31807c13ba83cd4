"""The scenarios, and the goals that they are held to."""

import math
from functools import partial
from typing import Any

import pandas as pd

from calibra.presentation.blocks import Block, Cell, Heading, Notes, Picture, Pictures, Table, Text
from calibra.presentation.results import groups_of, rows_of
from calibra.presentation.wording import fixed, number, percent, with_unit
from calibra.report.figures.scenarios import plot_goal, plot_scenarios
from calibra.report.findings.goals import load_cut
from calibra.report.stored import Stored

_READING = (
    "Every scenario is run on the same {draws} draws of the parameters. The 90 % intervals and the chances "
    "allow for the parameters alone: not for other weather, nor for faults of the model. Differences are "
    "taken draw by draw, so they can be sure even where the bands overlap."
)
_ONE_SET = "Every scenario is run on one set of parameter values, so no uncertainty is shown."


def scenario_blocks(stored: Stored) -> list[Block]:
    if (yearly := stored.table("scenarios")) is None:
        return []
    facts, dated = stored.scenario_facts, bool(yearly["year"].notna().all())
    measures = [[name, "; ".join(lines)] for name, lines in facts["scenarios"].items()]
    blocks: list[Block] = [
        Text(_READING.format(draws=facts["draws"]) if facts["draws"] > 1 else _ONE_SET),
        Table("What is assumed", ["Scenario", "Measures"], [["baseline", "Nothing changes"], *measures], 2),
    ]
    for (output, basin), own in groups_of(yearly, "output", "basin"):
        blocks.append(
            _outcome(stored, own[own["year"] == own["year"].max()] if dated else own, output, basin)
        )
    if dated:
        pictures = [
            Picture(
                f"scenarios {output} {basin}",
                partial(plot_scenarios, stored, output, basin),
                f"{stored.title(output, basin)} in each scenario, year by year, with 90 % bands.",
            )
            for (output, basin), _ in groups_of(yearly, "output", "basin")
        ]
        blocks.append(Pictures(pictures))
    for (goal,), outcomes in groups_of(stored.table("goals"), "goal"):
        blocks += _goal(stored, goal, outcomes, dated)
    return blocks


def _outcome(stored: Stored, last: pd.DataFrame, output: str, basin: str) -> Table:
    year, unit = last.iloc[0][["year", "unit"]]
    caption = with_unit(stored.title(output, basin), unit) + ("" if math.isnan(year) else f", {year:.0f}")
    rows: list[list[Cell]] = [
        [
            (row.scenario, row.compared_with and f"against {row.compared_with}"),
            _spread(row, ""),
            _spread(row, "difference_") if row.compared_with else "",
        ]
        for row in rows_of(last)
    ]
    return Table(caption, ["Scenario", "Median", "Difference"], rows)


def _spread(row: Any, prefix: str) -> Cell:
    low, middle, high = (number(getattr(row, prefix + name)) for name in ("q05", "q50", "q95"))
    return middle if low == high else (middle, f"{low} to {high}")


def _years(row: Any, prefix: str, missing: str) -> Cell:
    values = (getattr(row, prefix + name) for name in ("q05", "q50", "q95"))
    low, middle, high = (missing if math.isnan(value) else fixed(value, 0) for value in values)
    return middle if low == high else (middle, f"{low} to {high}")


def _goal(stored: Stored, goal: str, outcomes: pd.DataFrame, dated: bool) -> list[Block]:
    rows: list[list[Cell]] = []
    for row in rows_of(outcomes):
        rows.append([stored.place(row.scenario, row.basin), percent(row.probability)])
        if dated:
            sooner = _years(row, "years_sooner_", "unknown") if row.compared_with else ""
            rows[-1] += [_years(row, "years_", "not within the run"), sooner]
    columns = ["Scenario", "Chance", *(["Years until it holds for good", "Years sooner"] if dated else [])]
    blocks: list[Block] = [
        Heading(f"Goal “{goal}”"),
        Table(stored.scenario_facts["goals"][goal]["text"], columns, rows),
    ]
    if cuts := [load_cut(row) for row in rows_of(stored.table("load_cuts")) if row.goal == goal]:
        blocks.append(Notes(cuts))
    pictures = [
        Picture(
            f"goal {goal} {basin}",
            partial(plot_goal, stored, goal, basin),
            f"The chance of meeting {stored.place(goal, basin)}, by year and scenario.",
            "The chance for each year alone. The table's is for all of the goal's years together.",
        )
        for basin in outcomes["basin"].unique()
    ]
    return [*blocks, Pictures(pictures)] if dated else blocks
