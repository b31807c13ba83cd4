"""The look that all figures share."""

import functools
import math
import re
from collections.abc import Callable
from typing import Any, ParamSpec

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from calibra.report.stored import Stored

NARROW, WIDE = 4.5, 9.2  # inches: a phone's width or half the page, and the whole page

# Okabe and Ito's colours, which stay apart in all common kinds of colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
BLUE, RED = COLOURS[:2]
PALE_BLUE, MID_BLUE, INK, GREY, PALE_GREY = "#d3e6f3", "#7db8dd", "#222222", "#707070", "#e4e4e4"
PERIODS: dict[str, dict[str, Any]] = {
    "calibration": {"color": INK, "marker": "o"},
    "validation": {"color": RED, "marker": "D"},
}

_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.4,
    "legend.handletextpad": 0.5,
    "lines.linewidth": 1.2,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.06,
    "timezone": "UTC",
}

Arguments = ParamSpec("Arguments")


def styled(plot: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Draws in our style, and leaves the caller's settings as they were."""

    @functools.wraps(plot)
    def in_style(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Figure:
        with matplotlib.rc_context(_STYLE):
            return plot(*arguments, **keywords)

    return in_style


def panels(
    stored: Stored, title: str, size: tuple[float, float], count: int = 1, columns: int = 1, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure that leaves the report must still say when its data are made up."""
    figure = Figure(size, layout="constrained")
    title += " (synthetic)" if stored.study["synthetic"] else ""
    figure.suptitle(plain(title, 48), x=0.01, ha="left", fontsize=10.5, fontweight="bold")
    columns = min(columns, count)
    grid = list(figure.subplots(math.ceil(count / columns), columns, squeeze=False, **shared).flat)
    for unused in grid[count:]:
        unused.remove()
    return figure, grid[:count]


def plain(text: str, width: int = 40) -> str:
    """Wrapped at spaces, and a long name at its underscores; and kept from being read as a formula."""
    lines = [""]
    for word in re.findall(r"\S+\s*", text):
        for piece in re.findall(rf"[^_]{{1,{width}}}_?|_", word) if len(word.strip()) > width else [word]:
            if lines[-1] and len(lines[-1] + piece.strip()) > width:
                lines.append("")
            lines[-1] += piece
    return "\n".join(line.strip() for line in lines).replace("$", r"\$")


def subtitle(axes: Axes, text: str, width: int = 40) -> None:
    axes.set_title(plain(text, width), fontsize=9.5, fontweight="normal")


def legend(figure: Figure, entries: dict[str, Any], columns: int = 2) -> None:
    labels = [plain(label, 54 // columns) for label in entries]
    figure.legend(list(entries.values()), labels, loc="outside lower center", ncols=columns)


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def basin_colour(stored: Stored, basin: str) -> str:
    """The same in every figure. What holds for the whole lake is black."""
    basins = stored.study["basins"]
    return colour(basins.index(basin)) if basin in basins else INK


def line(index: int) -> Any:
    """Dashes, so that lines differ on paper without colour too."""
    return ("-", "--", "-.", ":")[index % 4]


def dots(count: int) -> dict[str, Any]:
    """Markers shrink and fade as they multiply, and many are kept as an image even in an SVG file."""
    size, alpha = (3.5, 0.85) if count < 400 else (2.4, 0.6) if count < 3000 else (1.4, 0.4)
    return {
        "linestyle": "",
        "markersize": size,
        "alpha": alpha,
        "markeredgewidth": 0,
        "rasterized": count > 3000,
    }


def date_axis(axes: Axes, most: int = 7) -> None:
    locator = AutoDateLocator(minticks=most // 2, maxticks=most)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def plain_log_ticks(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1.0, 3.0) if high / low < 200 else (1.0,), numticks=5))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())
