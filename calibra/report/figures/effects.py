"""Sensitivity by other means than Sobol's whole-run indices: Morris, relative, and month by month."""

import numpy as np
from matplotlib.figure import Figure

from calibra.presentation.results import groups_of
from calibra.presentation.wording import with_unit
from calibra.report.figures import canvas
from calibra.report.figures.bars import MOST_BARS, bars_by_basin
from calibra.report.findings.influence import noise_floor, ranked
from calibra.report.stored import Source, read_results


@canvas.styled
def plot_morris(results: Source, output: str | None = None, most: int = MOST_BARS) -> Figure:
    """Morris's mean absolute effect μ* with its 95 % interval, and the effects' spread σ, in each basin."""
    stored = read_results(results)
    effects = stored.require("sensitivity_morris", output=output)
    name = effects["output"].iloc[0]
    label = with_unit("Effect over the whole range", stored.summary_unit(name))
    figure, entries = bars_by_basin(
        stored, f"Morris: {name}", effects, {"mu_star": "μ*", "sigma": "σ"}, label, most
    )
    canvas.legend(figure, entries)
    return figure


@canvas.styled
def plot_relative(results: Source, output: str | None = None, most: int = MOST_BARS) -> Figure:
    """The relative sensitivity in each basin, with a line between its two one-sided values."""
    stored = read_results(results)
    effects = stored.require("sensitivity_relative", output=output)
    effects = effects.assign(RS_low=effects["RS_down"], RS_high=effects["RS_up"])
    title, label = f"Relative sensitivity: {effects['output'].iloc[0]}", "% of output per % of parameter"
    figure, entries = bars_by_basin(stored, title, effects, {"RS": "RS"}, label, most)
    canvas.legend(figure, entries)
    return figure


@canvas.styled
def plot_monthly(
    results: Source, output: str | None = None, basin: str | None = None, most: int = MOST_BARS
) -> Figure:
    """Total Sobol indices by calendar month. A dot marks those that lie within the noise."""
    stored = read_results(results)
    indices = stored.require("sensitivity_monthly", output=output, basin=basin)
    names = list(ranked(indices)["parameter"].unique()[:most])
    months = np.arange(1, 13)
    totals = indices.pivot(index="parameter", columns="month", values="ST").reindex(
        index=names, columns=months
    )
    floors = {month: noise_floor(own) for (month,), own in groups_of(indices, "month")}

    title = f"By month: {stored.place(indices['output'].iloc[0], indices['basin'].iloc[0])}"
    figure, (axes,) = canvas.panels(stored, title, (canvas.NARROW, 1.7 + 0.3 * len(names)))
    axes.set_facecolor(canvas.PALE_GREY)
    edges = np.arange(13) + 0.5, np.arange(len(names) + 1) - 0.5
    mesh = axes.pcolormesh(*edges, totals.to_numpy(np.float64), vmin=0.0, vmax=1.0, cmap="Blues")
    rows, columns = np.nonzero(totals.to_numpy() <= [floors.get(month, np.nan) for month in months])
    axes.plot(months[columns], rows, ".", color=canvas.GREY, markersize=3)
    axes.set_xticks(months, list("JFMAMJJASOND"))
    axes.set_yticks(range(len(names)), [canvas.plain(name.replace("[", " ["), 26) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    figure.colorbar(mesh, ax=axes, label="Total index (–)", location="bottom", aspect=30, fraction=0.1)
    return figure
