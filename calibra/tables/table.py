"""A table once read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from calibra.tables.faults import Fault


def _nothing_left_out() -> pd.DataFrame:
    return pd.DataFrame({"file": [], "line": [], "reason": []}).astype(
        {"file": "str", "line": "int64", "reason": "str"}
    )


class Filled(NamedTuple):
    """A gap in one column of forcing that was filled."""

    file: str
    column: str
    first: pd.Timestamp
    last: pd.Timestamp
    """The beginning of the last step."""
    step: pd.Timedelta
    how: str


@dataclass(frozen=True, eq=False)
class Table:
    """A tidy frame in standard units, and an account of how it was got from the file."""

    frame: pd.DataFrame
    name: str
    path: Path | None = None
    notes: tuple[str, ...] = ()
    """What was understood, converted, filled or ignored."""
    warnings: tuple[str, ...] = ()
    """What looks wrong but was read all the same."""
    left_out: pd.DataFrame = field(default_factory=_nothing_left_out)
    """The file, line and reason of every row or cell that was not taken."""
    likely: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """For some of the warnings, the keys that would probably settle them."""
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For each of our names, the file's names for it, each with its unit if it has one."""
    filled: tuple[Filled, ...] = ()
    faults: tuple[Fault, ...] = ()
    """What a model found that cannot be true. Each is among the warnings too."""
    joined: tuple[Path, ...] = ()
    """The other files that gave columns."""
    origins: Mapping[str, str] = field(default_factory=dict)
    """The name of that file, for each such column."""
