"""Finding the header among titles, and joining it with a row of units or a second row of names."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

from calibra.tables.dates import is_date
from calibra.tables.grid import Grid
from calibra.tables.names import Vocabulary
from calibra.tables.numbers import MISSING_MARKS, is_number
from calibra.tables.units import looks_like_unit

SEARCHED_LINES = 300
_ROWS_TO_DATA = 6


@dataclass(frozen=True)
class Heading:
    """A column's name, and the unit that another row of the header gives it."""

    name: str
    unit: str = ""


class Candidate(NamedTuple):
    """How well a row would serve as the header. A greater one is better."""

    has_key: bool
    data_follows: bool
    known: int
    filled: int
    earliness: int

    @property
    def row(self) -> int:
        """Its index in the grid."""
        return -self.earliness


def best_header(grid: Grid, vocabulary: Vocabulary, line: int | None = None) -> Candidate | None:
    """The row with a date (or area) column and the most known names, or the row on the given line."""
    candidates = []
    for index in range(len(grid) if line else min(len(grid), SEARCHED_LINES)):
        if grid.widths[index] < 2 or (line and grid.lines[index] != line):
            continue
        cells = grid.row(index)
        if not line and any(map(is_date, cells)):
            continue
        names = known_names(cells, vocabulary)
        following = range(index + 1, min(index + 1 + _ROWS_TO_DATA, len(grid)))
        has_key = names_key_column(names, vocabulary)
        if line or has_key or not _is_data(cells):
            data_follows = any(_is_data(grid.row(later)) for later in following)
            if line or has_key or data_follows:
                candidates.append(
                    Candidate(has_key, data_follows, len(names), int(grid.filled[index]), -index)
                )
    return max(candidates, default=None)


def known_names(cells: list[str], vocabulary: Vocabulary) -> set[str]:
    """The roles and quantities that a row names."""
    return {meaning.name for cell in cells if cell and (meaning := vocabulary.meaning(cell))}


def names_key_column(names: set[str], vocabulary: Vocabulary) -> bool:
    """Whether these names include the column that this kind of table cannot do without."""
    if "date" not in vocabulary.roles:
        return "area" in names
    return (
        "date" in names
        or "time" in names
        or names >= {"year", "month", "day"}
        or names >= {"year", "day_of_year"}
    )


def read_header(grid: Grid, index: int, vocabulary: Vocabulary) -> tuple[list[Heading], list[int]]:
    """The headings, and all the rows that they were taken from."""
    headings = [Heading(" ".join(cell.split())) for cell in grid.row(index)]
    rows = [index]
    if index > 0 and grid.lines[index - 1] == grid.lines[index] - 1:
        joined = _with_names_above(headings, grid.row(index - 1), vocabulary)
        if joined != headings:
            headings, rows = joined, [index - 1, index]
    for below in range(index + 1, min(index + _ROWS_TO_DATA, len(grid))):
        cells = grid.row(below)
        if any(is_date(cell) or (is_number(cell) and cell != "1") for cell in cells):
            break
        if any(cell != "1" and (looks_like_unit(cell) or re.search("yy|åå", cell.lower())) for cell in cells):
            units = [_unit(cell) for cell in cells] + [""] * len(headings)
            headings = [
                replace(old, unit=unit or old.unit) for old, unit in zip(headings, units, strict=False)
            ]
            rows.append(below)
            break
    if (second := vocabulary.source.second_header) and (below := max(rows) + 1) < len(grid):
        rows += [below] * all(re.fullmatch(second, cell) for cell in grid.row(below))
    if vocabulary.source.units_above:
        above = re.findall(
            r"^(\S+)\s.*\(([^()]*)\)\W*$",
            "\n".join(" ".join(grid.row(row)) for row in range(index)),
            re.MULTILINE,
        )
        headings = [replace(one, unit=dict(above).get(one.name, one.unit)) for one in headings]
    return headings, rows


def _with_names_above(headings: list[Heading], above: list[str], vocabulary: Vocabulary) -> list[Heading]:
    """Some databases name the variables one row up, and put their units in the row of the other names."""
    if above[0] or not known_names(above, vocabulary):
        return headings
    headings = headings + [Heading("")] * (len(above) - len(headings))
    return [
        Heading(upper, _unit(lower.name))
        if upper and (not _unit(lower.name) or looks_like_unit(lower.name))
        else lower
        for lower, upper in zip(headings, above + [""] * len(headings), strict=False)
    ]


def _unit(cell: str) -> str:
    unit = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("()", "[]") else cell
    return "" if unit.casefold() in MISSING_MARKS else unit


def _is_data(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > 1 and any(is_number(cell) or is_date(cell) for cell in cells)
