"""Sobol indices for each output and basin."""

from functools import partial

import pandas as pd

from calibra.presentation.blocks import Block, Cell, Notes, Picture, Pictures, Table, Text
from calibra.presentation.results import groups_of, rows_of
from calibra.presentation.wording import fixed, listed
from calibra.report.figures.bars import MOST_BARS
from calibra.report.figures.sobol import plot_sobol, plot_sobol_convergence, plot_sobol_pairs
from calibra.report.findings.influence import influential, margin, noise_floor, ranked
from calibra.report.stored import Stored

_READING = (
    "A total index is the share of an output's variance that involves a parameter, as all of them range over "
    "their priors. The first-order index is the share that it causes alone. Lines are 95 % intervals. The "
    "grey noise floor is what a dummy parameter, which does nothing, could score by chance."
)


def sobol_blocks(stored: Stored) -> list[Block]:
    if (indices := stored.table("sensitivity")) is None:
        return []
    blocks: list[Block] = [Text(_READING)]
    defined = indices.dropna(subset="ST")
    if len(defined):
        rows = [
            [stored.place(*labels), _leaders(own), *_precision(own)]
            for labels, own in groups_of(defined, "output", "basin")
        ]
        columns = ["Output", "What matters (total index)", "Noise floor", "Widest interval"]
        blocks.append(Table("The strongest influences", columns, rows, labels=2))
    if undefined := rows_of(indices[indices["ST"].isna()].drop_duplicates(["output", "basin"])):
        blocks.append(
            Notes([f"The indices of {stored.place(r.output, r.basin)} are {r.note}." for r in undefined])
        )
    if len(defined):
        bars = [_bars(stored, output, own) for (output,), own in groups_of(defined, "output")]
        blocks.append(Pictures([*bars, *_pairs(stored), *_convergence(stored, defined)]))
    return blocks


def _leaders(indices: pd.DataFrame) -> str:
    leaders = (f"{row.parameter} ({fixed(row.ST)})" for row in rows_of(influential(indices)))
    return listed(leaders, 5) or "nothing above the noise"


def _precision(indices: pd.DataFrame) -> list[Cell]:
    return [fixed(noise_floor(indices)), f"±{fixed(margin(indices))}"]


def _bars(stored: Stored, output: str, indices: pd.DataFrame) -> Picture:
    count = ranked(indices)["parameter"].nunique()
    caption = f"The {MOST_BARS} strongest of {count}; sensitivity.csv has all." if count > MOST_BARS else ""
    leaders = (
        f"{stored.place('Strongest', basin)}: {_leaders(own)}."
        for (basin,), own in groups_of(indices, "basin")
    )
    alternative = f"Sobol indices of {output}. {' '.join(leaders)}"
    return Picture(f"sobol {output}", partial(plot_sobol, stored, output), alternative, caption)


def _pairs(stored: Stored) -> list[Picture]:
    pictures = []
    for (output, basin), pairs in groups_of(stored.table("sensitivity_pairs"), "output", "basin"):
        clear = rows_of(pairs[pairs["S2_low"] > 0].sort_values("S2", ascending=False))
        real = listed((f"{row.parameter} × {row.other}" for row in clear), 4)
        finding = f"Clearly above zero: {real}." if real else "No pair is clearly above zero."
        pictures.append(
            Picture(
                f"sobol-pairs {output} {basin}",
                partial(plot_sobol_pairs, stored, output, basin),
                f"Second-order indices of {stored.place(output, basin)}. {finding}",
                f"What two parameters cause only together. {finding}",
            )
        )
    return pictures


def _convergence(stored: Stored, indices: pd.DataFrame) -> list[Picture]:
    if stored.require("sensitivity_convergence")["samples"].nunique() < 2:
        return []
    (output, basin), _ = max(groups_of(indices, "output", "basin"), key=lambda group: margin(group[1]))
    picture = Picture(
        f"sobol-convergence {output} {basin}",
        partial(plot_sobol_convergence, stored, output, basin),
        f"Total indices of {stored.place(output, basin)} against the number of samples.",
        "The output with the widest interval. N is enough when the lines run level and keep their order.",
    )
    return [picture]
