"""Scenarios, goals and load cuts as text on the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from calibra.cli.tables import table

if TYPE_CHECKING:
    import pandas as pd

    from calibra.scenarios.run import Scenarios


def print_scenarios(found: Scenarios | None) -> None:
    if found is None:
        return
    _last_year(found.yearly, found.facts["draws"])
    if found.goals is not None:
        for name, rows in found.goals.groupby("goal", sort=False):
            _goal(f"Goal {name}: {found.facts['goals'][name]['text']}", rows, found.facts["start"])
    if found.load_cuts is not None:
        cuts = found.load_cuts
        words = [f"{cut:.0f} %" if cut == cut else "100 % is not enough" for cut in cuts["cut_percent"]]
        shown = cuts.assign(cut_percent=words).round({"probability": 3})
        table(
            "Smallest load cuts", shown.rename(columns={"cut_percent": "cut", "wanted_probability": "wanted"})
        )


def _last_year(yearly: pd.DataFrame, draws: int) -> None:
    last = yearly[~(yearly["year"] < yearly.groupby("output")["year"].transform("max"))]
    last = last.sort_values(["output", "basin"], kind="stable")
    shown = last[["output", "unit", "basin", "year", "scenario"]].assign(
        value=_intervals(last, "", "{:.3g}", ""),
        compared_with=last["compared_with"],
        difference=_intervals(last, "difference_", "{:+.3g}", ""),
    )
    table(f"Scenarios: median (5 to 95 %) of {draws:,} draws" if draws > 1 else "Scenarios", shown)


def _goal(title: str, rows: pd.DataFrame, start: str | None) -> None:
    shown = rows[["basin", "scenario", "probability"]].round(3)
    if start:
        title += f". Years count from {start[:4]}; ? is not settled within the run"
        shown = shown.assign(
            years_until_met=_intervals(rows, "years_", "{:.0f}", "?"),
            compared_with=rows["compared_with"],
            years_sooner=[
                text if other else ""
                for text, other in zip(
                    _intervals(rows, "years_sooner_", "{:.0f}", "?"), rows["compared_with"], strict=True
                )
            ],
        )
    table(title, shown)


def _intervals(rows: pd.DataFrame, prefix: str, form: str, unknown: str) -> list[str]:
    texts = []
    for figures in rows[[f"{prefix}{name}" for name in ("q50", "q05", "q95")]].to_numpy():
        median, low, high = (form.format(value) if value == value else unknown for value in figures)
        texts.append(median if median == low == high else f"{median} ({low} to {high})")
    return texts
