"""What a section of the page is made of. All text is plain, and the template escapes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BARS = 12

Cell = str | tuple[str, str]
"""A text, or a text with a smaller one beneath it."""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Notes:
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    labels: int = 1
    """How many of the first columns hold words. The others hold numbers."""


@dataclass(frozen=True)
class Picture:
    name: str
    """The kind of plot, then what it shows. File names derive from it."""
    draw: Callable[[], "Figure"]
    alternative: str
    caption: str = ""


@dataclass(frozen=True)
class Pictures:
    items: Sequence[Picture]


@dataclass(frozen=True)
class Bars:
    """A bar for each parameter and basin, with a line from the column's `_low` to its `_high`."""

    title: str
    rows: pd.DataFrame
    columns: dict[str, str]
    """The column of the bars with its label, and then perhaps columns to show as dots."""
    axis: str


@dataclass(frozen=True)
class Chart:
    """A picture that an analysis asks the report to draw."""

    kind: str
    labels: tuple[str, ...]
    """What it shows, such as an output and a basin."""
    alternative: str
    caption: str = ""
    bars: Bars | None = None
    """Left out: the report has a plot of this kind, which takes the labels."""


@dataclass(frozen=True)
class Charts:
    items: Sequence[Chart]


Block = Heading | Text | Notes | Table | Pictures
Part = Heading | Text | Notes | Table | Charts
"""A block as an analysis hands it over."""
