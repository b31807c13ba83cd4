"""An element's pools as boxes, with the fluxes between them as arrows."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from calibra.arrays import Floats
from calibra.report.figures import canvas
from calibra.report.figures.budget import UNITS, element_name
from calibra.report.findings.cycles import OUTSIDE, cycle_of
from calibra.report.stored import Source, read_results

SMALLEST = 0.02
"""Arrows below this share of the load from outside are left out."""
_FILLS = {"water": canvas.PALE_BLUE, "bed": "#eadfce"}
_HALF_BOX = np.array([0.27, 0.15])


def _places(boxes: pd.DataFrame) -> dict[str, Floats]:
    """Around an ellipse, with the water above and the bed below."""
    water, bed = (list(boxes.index[boxes["place"] == place]) for place in ("water", "bed"))
    above = np.linspace(185.0, -5.0, len(water)) if len(water) > 1 else [90.0] * len(water)
    below = np.linspace(235.0, 305.0, len(bed)) if len(bed) > 1 else [270.0] * len(bed)
    angles = np.radians([*above, *below])
    return dict(
        zip([*water, *bed], np.column_stack([1.25 * np.cos(angles), 1.15 * np.sin(angles)]), strict=True)
    )


def _figures(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.3g}"


def _to_edge(direction: Floats) -> Floats:
    return np.asarray(direction / np.abs(direction / _HALF_BOX).max())


def _arrow(axes: Axes, start: Floats, end: Floats, share: float, colour: str) -> None:
    style = {
        "arrowstyle": "-|>",
        "linewidth": 0.6 + 2.6 * np.sqrt(share),
        "color": colour,
        "shrinkA": 0,
        "shrinkB": 0,
    }
    axes.annotate("", tuple(end), tuple(start), arrowprops=style, zorder=1)


@canvas.styled
def plot_cycle(results: Source, element: str | None = None, basin: str | None = None) -> Figure:
    """The mean mass in each group of pools, and the mean yearly fluxes of the run shown."""
    stored = read_results(results)
    pools = stored.require("pools", element=element, basin=basin)
    boxes, arrows = cycle = cycle_of(stored, element, basin)
    load = cycle.between(OUTSIDE, "water").sum() or arrows["kg"].max()
    arrows = arrows[arrows["kg"] >= SMALLEST * load].sort_values("kg", ascending=False)
    unit = next((unit for unit, kg in UNITS.items() if load >= 5 * kg), "kg")
    boxes = boxes[(boxes["kg"] > 0) | boxes.index.isin([*arrows["source"], *arrows["target"]])]
    title = stored.place(f"{element_name(pools['element'].iloc[0])} cycle", pools["basin"].iloc[0])
    figure, (axes,) = canvas.panels(stored, f"{title}, in {unit} and {unit} a year", (canvas.NARROW, 5.4))
    places, key = _places(boxes), list[str]()
    for name, centre in places.items():
        text = f"{canvas.plain(name.replace('_', ' '), 11)}\n{_figures(boxes['kg'][name] / UNITS[unit])}"
        box = {
            "boxstyle": "round,pad=0.25",
            "facecolor": _FILLS[str(boxes.loc[name, "place"])],
            "edgecolor": "none",
        }
        axes.text(
            centre[0],
            centre[1],
            text,
            ha="center",
            va="center",
            fontsize=7,
            fontweight="bold",
            bbox=box,
            zorder=3,
        )
    for ends, moved in arrows.groupby(["source", "target"], sort=False):
        source, target = map(str, ends)
        amounts = zip(moved["process"], moved["kg"] / UNITS[unit], strict=True)
        parts = [f"{name.replace('_', ' ')} {_figures(kg)}" for name, kg in amounts]
        share = min(moved["kg"].sum() / arrows["kg"].max(), 1.0)
        if OUTSIDE in (source, target):
            text = "\n".join(canvas.plain(part, 17) for part in parts)
            _to_outside(axes, places[source or target], source == OUTSIDE, text, share)
            continue
        # Names would cover each other between the boxes, so they stand in a key.
        text = chr(ord("a") + len(key))
        key.append(canvas.plain(f"{text}: {', '.join(parts)}", 76))
        along = places[target] - places[source]
        aside = 0.045 * np.array([along[1], -along[0]]) / np.hypot(*along)
        start, end = places[source] + _to_edge(along) + aside, places[target] - _to_edge(along) + aside
        returns = (boxes.loc[source, "place"], boxes.loc[target, "place"]) == ("bed", "water")
        _arrow(axes, start, end, share, canvas.RED if returns else "#9a9a9a")
        x, y = start + (0.5 if np.hypot(*along) < 1.5 else 0.33) * (end - start) + 1.2 * aside
        backing = {"boxstyle": "square,pad=0.05", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}
        axes.text(
            x, y, text, ha="center", va="center", fontsize=7.5, fontweight="bold", bbox=backing, zorder=2
        )
    axes.text(-1.95, -1.75, "\n".join(key), va="top", fontsize=6.8)
    axes.set(xlim=(-1.95, 1.95), ylim=(-1.75, 1.65))
    axes.set_axis_off()
    return figure


def _to_outside(axes: Axes, centre: Floats, gain: bool, text: str, share: float) -> None:
    """Boxes at the sides have their gains above and their losses below."""
    if abs(centre[0]) > 1.0:
        near = centre + np.array([0.2 * np.sign(centre[0]), 0.17 if gain else -0.17])
        far = near + np.array([0.12 * np.sign(centre[0]), 0.25 if gain else -0.25])
    else:
        near = centre + np.array([-0.12 if gain else 0.12, 0.19 * np.sign(centre[1])])
        far = near + np.array([0.0, 0.22 * np.sign(centre[1])])
    _arrow(axes, *((far, near) if gain else (near, far)), share, canvas.BLUE if gain else "#9a9a9a")
    axes.text(far[0], far[1], text, ha="center", va="bottom" if far[1] > near[1] else "top", fontsize=6.3)
