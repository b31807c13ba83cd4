"""What the methods share in presenting a table of effects by output, basin and parameter."""

from collections.abc import Callable, Sequence

import pandas as pd

from calibra.presentation.blocks import MOST_BARS, Bars, Chart, Charts, Heading, Notes, Part, Text
from calibra.presentation.finding import Finding
from calibra.presentation.results import StoredResults, groups_of
from calibra.presentation.wording import listed

DUMMY = "dummy"
PLACE = ["output", "basin"]
MATTERS = 0.05  # of an output's variance, or of the sum of its effects
LEADERS = 3


def leaders(frame: pd.DataFrame, size: str, by: Sequence[str] = PLACE, count: int = LEADERS) -> pd.DataFrame:
    real = frame[frame["parameter"] != DUMMY].dropna(subset=size)
    ranked = real.sort_values(size, ascending=False, key=abs, kind="stable")
    return ranked.groupby(list(by)).head(count).sort_values(list(by), kind="stable")


def undefined_cautions(figures: str, table: pd.DataFrame) -> list[str]:
    undefined = table.loc[table["note"].str.startswith("undefined"), [*PLACE, "note"]].drop_duplicates()
    return [f"The {figures} of {output} in {basin} are {note}." for output, basin, note in undefined.values]


def ranking_by_size(effects: pd.DataFrame | None, column: str, how: str) -> list[Finding]:
    """Outputs have different units, so each effect counts as its share of its output's sum."""
    if effects is None:
        return []
    size = effects[column].abs()
    shares = (size / size.groupby([effects["output"], effects["basin"]]).transform("sum")).fillna(0.0)
    first = shares[shares > MATTERS].groupby(effects["parameter"]).sum().nlargest(LEADERS).index
    return [Finding("neutral", f"What matters most, {how}: {listed(first)}.")] if len(first) else []


def bars_by_output(
    results: StoredResults, method: str, bars: Callable[[StoredResults, str], Bars], title: str, reading: str
) -> list[Part]:
    """A section with a chart for each output in the method's table."""
    if (effects := results.table(f"sensitivity_{method}")) is None:
        return []
    charts = []
    for output in effects["output"].unique():
        chart = bars(results, output)
        column = next(iter(chart.columns))
        ranked = chart.rows.dropna(subset=column).sort_values(column, key=abs, ascending=False)
        if len(names := ranked["parameter"].unique()):
            caption = f"The {MOST_BARS} strongest of {len(names)}." if len(names) > MOST_BARS else ""
            alternative = f"{title}: {output}. Strongest: {listed(names[:LEADERS])}."
            charts.append(Chart(method, (output,), alternative, caption, chart))
    return [Heading(title), Text(reading), Charts(charts), *notes_of(effects)]


def notes_of(effects: pd.DataFrame) -> list[Part]:
    items = [
        f"{note[0].upper()}{note[1:]} ({listed(own['parameter'], 4)}; for {listed(own['output'], 4)})."
        for (note,), own in groups_of(effects[effects["note"] != ""], "note")
    ]
    return [Notes(items)] if items else []
