"""What the report says of Sobol's indices."""

import pandas as pd

from calibra.presentation.blocks import MOST_BARS, Chart, Charts, Heading, Notes, Part, Table, Text
from calibra.presentation.finding import Finding
from calibra.presentation.results import StoredResults, groups_of, rows_of
from calibra.presentation.wording import fixed, listed
from calibra.sensitivity.effects import DUMMY, LEADERS, MATTERS, notes_of

_NEGLIGIBLE = 0.01
_ROUGH = 0.1
_READING = (
    "A total index is the share of an output's variance that involves a parameter, as all of them range over "
    "their priors. The first-order index is the share that it causes alone. Lines are 95 % intervals. A "
    "parameter whose interval includes 0 has not been shown to matter."
)
_MONTHLY = (
    "Total Sobol indices of each calendar month's mean. A dot marks an index whose 95 % interval includes 0, "
    "and a grey month has none."
)


def ranked(indices: pd.DataFrame) -> pd.DataFrame:
    """The factors of one output and basin, the strongest first."""
    return indices[indices["parameter"] != DUMMY].sort_values("ST", ascending=False, kind="stable")


def influential(indices: pd.DataFrame) -> pd.DataFrame:
    factors = ranked(indices)
    return factors[(factors["ST"] > MATTERS) & (factors["ST_low"] > 0.0)]


def margin(indices: pd.DataFrame) -> float:
    """Half the widest interval of a total index."""
    factors = ranked(indices)
    return float((factors["ST_high"] - factors["ST_low"]).max() / 2.0)


def ranking(results: StoredResults) -> list[Finding]:
    if (indices := results.table("sensitivity")) is None:
        return []
    indices = indices.dropna(subset="ST")
    if indices.empty:
        return [Finding("doubtful", "No Sobol index is defined.", "The section on sensitivity says why.")]
    strong = pd.concat(influential(part) for _, part in groups_of(indices, "output", "basin"))
    leaders = strong.groupby("parameter")["ST"].sum().sort_values(ascending=False).index
    reach = ranked(indices).groupby("parameter")["ST_high"].max()
    idle = listed(reach[reach < _NEGLIGIBLE].index, 4)
    claim = (
        f"What matters most: {listed(leaders[:LEADERS])}."
        if len(leaders)
        else "No parameter stands out from noise."
    )
    detail = f"No output studied responds by as much as 1 % of its variance to {idle}." if idle else ""
    if len(leaders) > LEADERS:
        detail = f"Some outputs also respond to {listed(leaders[LEADERS:])}. {detail}".strip()
    findings = [Finding("neutral", claim, detail, f"Consider fixing {idle}." if idle else "")]
    if (widest := margin(indices)) > _ROUGH:
        advice = "Raise sensitivity.samples: four times as many halve the intervals of the Sobol indices."
        detail = f"A total index is uncertain by up to ±{fixed(widest)}."
        findings.append(Finding("doubtful", "The ranking is rough.", detail, advice))
    return findings


def section(results: StoredResults) -> list[Part]:
    return _whole_run(results) + _monthly(results)


def _whole_run(results: StoredResults) -> list[Part]:
    if (indices := results.table("sensitivity")) is None:
        return []
    blocks: list[Part] = [Text(_READING)]
    defined = indices.dropna(subset="ST")
    if len(defined):
        rows = [
            [results.place(*labels), _leaders(own), f"±{fixed(margin(own))}"]
            for labels, own in groups_of(defined, "output", "basin")
        ]
        columns = ["Output", "What matters (total index)", "Widest interval"]
        blocks.append(Table("The strongest influences", columns, rows, labels=2))
    if undefined := rows_of(indices[indices["ST"].isna()].drop_duplicates(["output", "basin"])):
        blocks.append(
            Notes([f"The indices of {results.place(r.output, r.basin)} are {r.note}." for r in undefined])
        )
    if len(defined):
        bars = [_bars(results, output, own) for (output,), own in groups_of(defined, "output")]
        blocks.append(Charts([*bars, *_pairs(results), *_convergence(results, defined)]))
    return blocks


def _leaders(indices: pd.DataFrame) -> str:
    leaders = (f"{row.parameter} ({fixed(row.ST)})" for row in rows_of(influential(indices)))
    return listed(leaders, 5) or "nothing above the noise"


def _bars(results: StoredResults, output: str, indices: pd.DataFrame) -> Chart:
    count = ranked(indices)["parameter"].nunique()
    caption = f"The {MOST_BARS} strongest of {count}; sensitivity.csv has all." if count > MOST_BARS else ""
    leaders = (
        f"{results.place('Strongest', basin)}: {_leaders(own)}."
        for (basin,), own in groups_of(indices, "basin")
    )
    alternative = f"Sobol indices of {output}. {' '.join(leaders)}"
    return Chart("sobol", (output,), alternative, caption)


def _pairs(results: StoredResults) -> list[Chart]:
    charts = []
    for (output, basin), pairs in groups_of(results.table("sensitivity_pairs"), "output", "basin"):
        clear = rows_of(pairs[pairs["S2_low"] > 0].sort_values("S2", ascending=False))
        real = listed((f"{row.parameter} × {row.other}" for row in clear), 4)
        finding = f"Clearly above zero: {real}." if real else "No pair is clearly above zero."
        charts.append(
            Chart(
                "sobol-pairs",
                (output, basin),
                f"Second-order indices of {results.place(output, basin)}. {finding}",
                f"What two parameters cause only together. {finding}",
            )
        )
    return charts


def _convergence(results: StoredResults, indices: pd.DataFrame) -> list[Chart]:
    if results.require("sensitivity_convergence")["samples"].nunique() < 2:
        return []
    (output, basin), _ = max(groups_of(indices, "output", "basin"), key=lambda group: margin(group[1]))
    chart = Chart(
        "sobol-convergence",
        (output, basin),
        f"Total indices of {results.place(output, basin)} against the number of samples.",
        "The output with the widest interval. N is enough when the lines run level and keep their order.",
    )
    return [chart]


def _monthly(results: StoredResults) -> list[Part]:
    if (indices := results.table("sensitivity_monthly")) is None:
        return []
    charts = [
        Chart("monthly", labels, f"Total indices of {results.place(*labels)} for each calendar month.")
        for labels, _ in groups_of(indices.dropna(subset="ST"), "output", "basin")
    ]
    return [Heading("Month by month"), Text(_MONTHLY), Charts(charts), *notes_of(indices)]
