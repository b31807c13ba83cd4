"""A table whose header is understood: columns with meanings, and the rows that are still in play."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from calibra.errors import suggest
from calibra.tables.account import Account, Flags, Integers, Texts, count, name_lines, quote, setting
from calibra.tables.containers import open_grid
from calibra.tables.grid import Cells
from calibra.tables.header import SEARCHED_LINES, best_header, read_header
from calibra.tables.names import MAPPED, WORDED_ROLES, Meaning, Vocabulary, bracket_stem, entry
from calibra.tables.numbers import NumberReader, is_number
from calibra.tables.source import TableSource

Source = TableSource | os.PathLike[str] | str | pd.DataFrame


@dataclass(frozen=True)
class Column:
    """A column of the file. `unit` is what the header says, if anything."""

    index: int
    heading: str
    unit: str
    meaning: Meaning | None


class Sheet:
    """One table being read."""

    def __init__(self, source: Source, vocabulary_for: Callable[[TableSource], Vocabulary]) -> None:
        if isinstance(source, pd.DataFrame):
            frame, self.keys = source, TableSource(file=Path(), header_line=1)
            self.account = Account("DataFrame")
        else:
            frame, self.keys = None, TableSource.model_validate(source)
            self.account = Account(self.keys.file.name or str(self.keys.file), self.keys.file)
        self.vocabulary = vocabulary_for(self.keys)
        self.grid, delimiter = open_grid(frame, self.keys, self.vocabulary, self.account)
        self.source = self.vocabulary.source
        if self.source.title:
            self.account.notes.append(f"recognised as a file of {self.source.title}")
            self.account.notes += [self.source.note] * bool(self.source.note)
        marks = self.keys.model_copy(update={"missing": (*self.keys.missing, *self.source.missing)})
        self.numbers = NumberReader(self.grid.texts, delimiter, marks, self.account)
        self.unheeded: dict[str, list[str]] = {}
        """The flags that were met and mean nothing to us, by their column."""
        self.rows: Integers = np.arange(len(self.grid))
        self.used: set[int] = set()
        self._names_met: set[str] = set()
        self._read_header()
        if delimiter:
            self._check_row_lengths(delimiter)
        self._select_rows()

    def cells(self, column: Column) -> Cells:
        """The column in the rows that are left. It counts as used from now on."""
        self.used.add(column.index)
        return self.peek(column)

    def peek(self, column: Column) -> Cells:
        """The column in the rows that are left."""
        return self.grid.column(column.index, self.rows)

    def find(self, name: str) -> Column | None:
        """The column that best means `name`. A tie is an error."""
        ranked = [(c.meaning.rank, c) for c in self.columns if c.meaning and c.meaning.name == name]
        best = [column for rank, column in ranked if rank == min(rank for rank, _ in ranked)]
        if len(best) > 1:
            raise self.rivals(name, best[0].heading, best[1].heading)
        return best[0] if best else None

    def rivals(self, name: str, first: str, second: str) -> Exception:
        """The error for two columns that mean the same."""
        remedy = f"Choose with {setting('columns', first, name)}, and map no other to it"
        return self.account.error(
            f"the columns {quote(first)} and {quote(second)} both give {name}. "
            f"{'Rename or remove one' if first == second else remedy}.",
            [self.header_line],
            None if first == second else {"columns": {second: ""}},
        )

    def lacks(self, what: str, name: str) -> Exception:
        """The error for a column that is needed and not there."""
        headings = ", ".join(quote(column.heading) for column in self.columns[:20])
        return self.account.error(
            f"found no column for {what} among {headings}. Say which it is with "
            f"{setting('columns', 'its name', name)}, or give the header's line with header_line.",
            [self.header_line],
        )

    def drop(self, rows: Flags, reason: str | Texts, warning: str = "") -> None:
        """Leave out some of the rows that are left."""
        self.account.leave_out(self.grid.lines[self.rows[rows]], reason, warning)
        self.rows = self.rows[~rows]

    def meet(self, heading: str, meaning: Meaning | None) -> None:
        """Record the name of a column or variable as one that the study's keys may use."""
        self._names_met.update((heading, meaning.stem, meaning.name) if meaning else (heading,))

    def check_keys(self) -> None:
        """Refuse a name in the study that matches nothing, since a misspelt one would do nothing silently."""
        met = dict.fromkeys(self._names_met - {""})
        for key in ("columns", "units", "scale", "detection_limits", "cell_volumes"):
            for name in getattr(self.keys, key):
                if entry(met, name) is None:
                    raise self.account.error(
                        f"`{key}` names {quote(name)}, which is no column or variable here. "
                        f"{suggest(name, met)}"
                    )

    def warn_of_idle_keys(self, *keys: str) -> None:
        """Say so if the study sets any of these keys, which belong to another kind of table."""
        for key in self.keys.model_dump(include=set(keys), exclude_defaults=True):
            self.account.warnings.append(f"`{key}` has no effect on this kind of table")

    def note_unused(self) -> None:
        """Name the columns that hold something and were not read."""
        unused = [(c.heading, self.peek(c).texts) for c in self.columns if c.index not in self.used]
        if names := [quote(heading) for heading, texts in unused if any(texts)]:
            self.account.notes.append(f"columns not read: {', '.join(names)}")
        self.account.warnings.extend(
            f"the marks '<' in column {quote(heading)} are not read; write them with the values, as in <0.005"
            for heading, texts in unused
            if "<" in texts
        )

    def _read_header(self) -> None:
        grid, account = self.grid, self.account
        if not len(grid):
            raise account.error("is empty. It needs a header and rows of values.")
        header = best_header(grid, self.vocabulary, self.keys.header_line)
        if header is None:
            key_column = "date" if "date" in self.vocabulary.roles else "area"
            place = "there" if self.keys.header_line else f"in the first {SEARCHED_LINES} lines"
            raise account.error(
                f"found no header {place}. The table needs a row of column names, with one for {key_column}, "
                "above its values; header_line says where it is.",
                [self.keys.header_line] if self.keys.header_line else [],
            )
        headings, header_rows = read_header(grid, header.row, self.vocabulary)
        self.header_row, self.header_line = header.row, int(grid.lines[header.row])
        self._width = len(headings)
        self.columns = []
        for index, heading in enumerate(headings):
            name = heading.name or f"column {index + 1}"
            meaning = self.vocabulary.meaning(name)
            if self.keys.variable and meaning and meaning.name == "value":
                meaning = self.vocabulary.meaning(self.keys.variable) or Meaning(
                    self.keys.variable, MAPPED, name
                )
            if meaning and meaning.implied and heading.unit:
                meaning = replace(meaning, implied=False)
            unit = heading.unit or (meaning.unit if meaning else "")
            self.columns.append(Column(index, name, "" if unit == "-" else unit, meaning))
            self.meet(name, meaning)
        self.unnamed = {index for index, heading in enumerate(headings) if not heading.name}
        above = np.setdiff1d(np.arange(header.row), header_rows)
        is_table = (grid.filled[above] >= max(2, grid.filled[header.row] - 1)).sum() > 3
        account.leave_out(grid.lines[above], "above the header", "cells above the header" if is_table else "")
        self.rows = np.arange(header.row + 1, len(grid))
        self.rows = self.rows[~np.isin(self.rows, header_rows)]
        if not len(self.rows):
            raise account.error("has a header but no rows of values. Add them.", [self.header_line])
        for column in self.columns:
            is_worded = (
                column.meaning and column.meaning.name in WORDED_ROLES and column.meaning.rank != MAPPED
            )
            if is_worded and all(map(is_number, filter(None, self.peek(column).texts))):
                self.columns[column.index] = replace(
                    column, meaning=None if any(self.peek(column).texts) else column.meaning
                )

    def _check_row_lengths(self, delimiter: str) -> None:
        """A stray delimiter, such as an unquoted decimal comma, shifts the cells after it."""
        widths = self.grid.widths[self.rows]
        spills = np.zeros(len(widths), dtype=bool)
        for index in np.flatnonzero(widths > self._width):
            spills[index] = any(self.grid.row(self.rows[index])[self._width :])
        short = (widths < self._width - len(self.unnamed)) & (self.grid.filled[self.rows] > 1)
        if short.any() and not self.source.ragged:
            self.account.warnings.append(
                f"{count(short.sum(), 'row')} with fewer cells than the header, read as if the last "
                f"were empty ({name_lines(self.grid.lines[self.rows[short]])})"
            )
        last = self.columns[-1]
        if delimiter == "," and last.index in self.unnamed and not last.meaning:
            cells = self.peek(last)
            if (spilt := cells.map(str.isdecimal, bool)).any():
                self.account.warnings.append(
                    f"numbers under no heading ({name_lines(cells.lines[spilt])}) are not read; "
                    "check that a decimal comma has not split a cell"
                )
        self.drop(
            spills,
            f"more cells than the header's {self._width}; put quotes round a cell that holds the delimiter",
            "more cells than the header",
        )

    def _select_rows(self) -> None:
        by_name = {c.meaning.name: c for c in reversed(self.columns) if c.meaning}
        by_name |= {name: c for c in self.columns for name in (bracket_stem(c.heading), c.heading)}
        for name, wanted in self.keys.where.items():
            key = entry(by_name, name)
            if key is None:
                raise self.account.error(
                    f"`where` names {quote(name)}, which is no column. {suggest(name, by_name)}"
                )
            cells = self.cells(by_name[key])
            for text in set(wanted) - set(cells.texts):
                raise self.account.error(
                    f"`where` asks for {quote(text)} in column {quote(name)}, but no row has it. "
                    f"{suggest(text, cells.texts)}"
                )
            self.drop(~cells.map(wanted.__contains__, bool), f"not selected by `where` on {quote(name)}")

    def give_role(self, column: Column, role: str) -> Column:
        """Read a column as `role`, whatever its name said."""
        self.columns[column.index] = replace(column, meaning=Meaning(role, 0, column.heading))
        return self.columns[column.index]
