"""Sensitivity by month, by Morris's method, one at a time, and in Monte Carlo runs."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from calibra.presentation.blocks import Block, Cell, Heading, Notes, Picture, Pictures, Table, Text
from calibra.presentation.results import groups_of, rows_of
from calibra.presentation.wording import counted, fixed, listed, number, percent
from calibra.report.figures.bars import MOST_BARS
from calibra.report.figures.effects import plot_monthly, plot_morris, plot_relative
from calibra.report.stored import Stored

_MONTHLY = (
    "Total Sobol indices of each calendar month's mean. A dot marks an index within the noise, and a grey "
    "month has none."
)
_MORRIS = (
    "μ* is how far a parameter moves the output over its whole range, on average, with its 95 % interval. A "
    "σ as large as μ* means that the effect is curved, or depends on other parameters."
)
_RELATIVE = (
    "Each parameter was raised and lowered by {step} from its starting value, with all others held. RS is "
    "the output's change in % for each % of the parameter. The line runs between the RS of the two sides, "
    "and is long where the response is curved."
)
_KS = "A large Kolmogorov–Smirnov (KS) distance means that a parameter's values differ there from the rest."


def effect_blocks(stored: Stored) -> list[Block]:
    step = percent(stored.stages.get("sensitivity", {}).get("step", 0.0))
    return [
        *_monthly(stored),
        *_by_output(stored, "morris", "mu_star", plot_morris, "Morris's effects", _MORRIS),
        *_screening(stored),
        *_by_output(stored, "relative", "RS", plot_relative, "One at a time", _RELATIVE.format(step=step)),
        *_monte_carlo(stored),
    ]


def _monthly(stored: Stored) -> list[Block]:
    if (indices := stored.table("sensitivity_monthly")) is None:
        return []
    pictures = [
        Picture(
            f"monthly {output} {basin}",
            partial(plot_monthly, stored, output, basin),
            f"Total indices of {stored.place(output, basin)} for each calendar month.",
        )
        for (output, basin), _ in groups_of(indices.dropna(subset="ST"), "output", "basin")
    ]
    return [Heading("Month by month"), Text(_MONTHLY), Pictures(pictures), *_notes(stored, "monthly")]


def _by_output(
    stored: Stored, method: str, column: str, plot: Callable[..., Figure], title: str, reading: str
) -> list[Block]:
    if (effects := stored.table(f"sensitivity_{method}")) is None:
        return []
    pictures = []
    for (output,), own in groups_of(effects.dropna(subset=column), "output"):
        names = own.sort_values(column, key=abs, ascending=False)["parameter"].unique()
        caption = f"The {MOST_BARS} strongest of {len(names)}." if len(names) > MOST_BARS else ""
        alternative = f"{title}: {output}. Strongest: {listed(names[:3])}."
        pictures.append(Picture(f"{method} {output}", partial(plot, stored, output), alternative, caption))
    return [Heading(title), Text(reading), Pictures(pictures), *_notes(stored, method)]


def _notes(stored: Stored, method: str) -> list[Block]:
    table = stored.require(f"sensitivity_{method}")
    items = [
        f"{note[0].upper()}{note[1:]} ({listed(own['parameter'], 4)}; for {listed(own['output'], 4)})."
        for (note,), own in groups_of(table[table["note"] != ""], "note")
    ]
    return [Notes(items)] if items else []


def _screening(stored: Stored) -> list[Block]:
    decisions = rows_of(stored.table("sensitivity_screening"))
    rows = [[row.parameter, "kept" if row.kept else "held", row.reason] for row in decisions]
    return (
        [Table("Screening for the calibration", ["Parameter", "Decision", "Reason"], rows, 3)] if rows else []
    )


def _monte_carlo(stored: Stored) -> list[Block]:
    if (facts := stored.stages.get("sensitivity", {}).get("monte_carlo")) is None:
        return []
    text = f"The file sensitivity_monte_carlo.csv lists {counted(facts['runs'], 'run')} over the priors."
    if facts["thresholds"]:
        text += f" Of these, {facts['behavioural']:,} are behavioural: "
        text += f"{listed(facts['thresholds'], 20)}. {_KS}"
    rows: list[list[Cell]] = [
        [
            (stored.place(row.name, row.basin), " · ".join(filter(None, [row.kind, row.note]))),
            number(row.q50),
            f"{number(row.q05)} to {number(row.q95)}",
            fixed(row.ks_distance),
            number(row.p_value, 2),
        ]
        for row in rows_of(stored.table("sensitivity_behavioural"))
    ]
    caption = "In the behavioural runs" if facts["thresholds"] else "In the runs"
    table = Table(caption, ["Quantity", "Median", "5 % to 95 %", "KS distance", "p"], rows)
    return [Heading("Monte Carlo"), Text(text), *([table] if rows else [])]
