"""The account that is kept while a table is read: what was understood, doubted and left out."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.errors import CalibraError
from calibra.tables.table import Filled, Table

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]
Lines = Integers | Sequence[int]

_LISTED = 8


class TableError(CalibraError):
    """A mistake in a table."""

    likely: Mapping[str, Any] | None = None
    """Keys with which the reading could go on. The reader never applies them; a drafted study may."""


@dataclass
class Account:
    """Collects the notes, warnings and omissions of one table, and words its errors."""

    name: str
    path: Path | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    omissions: list[pd.DataFrame] = field(default_factory=list)
    likely: dict[str, Mapping[str, Any]] = field(default_factory=dict)
    labels: dict[str, dict[str, str]] = field(default_factory=dict)
    filled: list[Filled] = field(default_factory=list)

    def error(self, message: str, lines: Lines = (), likely: Mapping[str, Any] | None = None) -> CalibraError:
        """An error that begins with the file and the lines."""
        place = str(self.path.with_name(self.name)) if self.path and self.path.name else self.name
        error = TableError(f"{place}{', ' + name_lines(lines) if len(lines) else ''}: {message}")
        error.likely = likely
        return error

    def doubt(self, warning: str, likely: Mapping[str, Any] | None) -> None:
        """A warning, with the keys that would probably settle it."""
        self.warnings.append(warning)
        if likely:
            self.likely[warning] = likely

    def leave_out(self, lines: Lines, reason: str | Texts, warning: str = "") -> None:
        """Record lines as not taken. With `warning`, which says what they have, count them in a warning."""
        if not len(lines):
            return
        self.omissions.append(pd.DataFrame({"file": self.name, "line": lines, "reason": reason}))
        if warning:
            self.warnings.append(f"left out {count(len(lines), 'row')} with {warning} ({name_lines(lines)})")

    def unreported(self, lines: Integers) -> Integers:
        """Those of the lines of which nothing has been left out so far."""
        for omission in self.omissions:
            lines = lines[~np.isin(lines, omission["line"])]
        return lines

    def nothing_read(self, remedy: str) -> CalibraError:
        """The error for a table of which nothing is left."""
        if not self.omissions:
            return self.error(f"holds no values. {remedy}")
        most = max(self.omissions, key=len)
        return self.error(
            f"no value could be read: {most['reason'].iloc[0]}. {remedy}", list(most["line"][:1])
        )

    def table(self, frame: pd.DataFrame) -> Table:
        """The frame with this account of it."""
        notes, warnings = tuple(dict.fromkeys(self.notes)), tuple(dict.fromkeys(self.warnings))
        table = Table(frame, self.name, self.path, notes, warnings, likely=self.likely, labels=self.labels)
        table = replace(table, filled=tuple(self.filled))
        if not self.omissions:
            return table
        left_out = pd.concat(self.omissions).sort_values("line", kind="stable", ignore_index=True)
        return replace(table, left_out=left_out)


def name_lines(lines: Lines) -> str:
    """'line 4', or 'lines 4, 7, 9', with a count in place of a long tail."""
    distinct = np.unique(lines)
    shown = ", ".join(map(str, distinct[:_LISTED]))
    if len(distinct) == 1:
        return f"line {shown}"
    return f"lines {shown}" + (f" and {len(distinct) - _LISTED} more" if len(distinct) > _LISTED else "")


def count(number: int, noun: str) -> str:
    """'1 row' or '2 rows'."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def quote(text: str) -> str:
    """A user's text as a message shows it: on one line, and cut short."""
    return repr(text if len(text) <= 60 else text[:59] + "…")


def setting(key: str, name: str, value: str) -> str:
    """One entry of a study's table of names, as it is typed."""
    return f"{key} = {{ {json.dumps(name, ensure_ascii=False)} = {json.dumps(value, ensure_ascii=False)} }}"
