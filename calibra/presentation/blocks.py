"""What a section of the page is made of. All text is plain, and the template escapes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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


Block = Heading | Text | Notes | Table | Pictures
