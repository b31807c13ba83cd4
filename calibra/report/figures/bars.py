"""Horizontal bars with intervals, a row for each parameter."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from calibra.presentation.blocks import MOST_BARS, Bars
from calibra.presentation.results import groups_of
from calibra.report.figures import canvas
from calibra.report.stored import Stored

_DOT: dict[str, Any] = {"ms": 4, "mew": 0.7, "mfc": "white", "mec": canvas.INK, "zorder": 4}


def bars(axes: Axes, rows: pd.DataFrame, column: str, shift: float, height: float, colour: str) -> Any:
    """Each with a line from the column's `_low` to its `_high`."""
    places, ends = np.arange(len(rows)) + shift, (rows[f"{column}_low"], rows[f"{column}_high"])
    axes.hlines(places, *ends, color=canvas.INK, linewidth=1.0, zorder=3)
    return axes.barh(places, rows[column], height, color=colour)


def name_bars(axes: Axes, names: list[str], label: str) -> None:
    axes.set_yticks(range(len(names)), [canvas.plain(name.replace("[", " ["), 28) for name in names])
    axes.set(ylim=(len(names) - 0.4, -0.6), xlabel=canvas.plain(label, 32))
    axes.axvline(0.0, color=canvas.GREY, linewidth=0.6)
    axes.locator_params(axis="x", nbins=4)


@canvas.styled
def plot_bars(stored: Stored, chart: Bars, most: int = MOST_BARS) -> Figure:
    """The `most` largest, with the basins side by side."""
    rows, ((bar, bar_name), *dots) = chart.rows, chart.columns.items()
    names = list(rows.sort_values(bar, key=abs, ascending=False, kind="stable")["parameter"].unique()[:most])
    basins = groups_of(rows, "basin")
    size = canvas.NARROW, 1.8 + 0.1 * len(basins) + len(names) * (0.16 + 0.1 * len(basins))
    figure, (axes,) = canvas.panels(stored, chart.title, size)
    entries, dotted, height = {}, {}, 0.8 / len(basins)
    for index, ((basin,), own) in enumerate(basins):
        own, shift = own.set_index("parameter").reindex(names), (index + 0.5) * height - 0.4
        colour = canvas.basin_colour(stored, basin)
        entries[stored.place(bar_name, basin)] = bars(axes, own, bar, shift, height, colour)
        for dot, dot_name in dots:
            dotted[dot_name] = axes.plot(own[dot], np.arange(len(own)) + shift, "o", **_DOT)[0]
    name_bars(axes, names, chart.axis)
    canvas.legend(figure, entries | dotted)
    return figure
