"""A table's entry in the study: its file, the keys that it takes to read it, and the comments on them."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from calibra.drafting.commented_toml import Comment, toml_value
from calibra.drafting.roles import Role
from calibra.tables import (
    QUANTITIES,
    Table,
    TableSource,
    read_hypsography,
    read_inflows,
    read_observations,
    read_series,
)
from calibra.tables.account import TableError

# fmt: off
WEATHER = (
    "air_temperature", "wind_speed", "wind_u", "wind_v", "relative_humidity", "dew_point",
    "shortwave", "cloud_cover", "longwave", "pressure", "precipitation", "snowfall", "evaporation",
)
CHEMISTRY = (
    "total_p", "phosphate", "organic_p", "total_n", "dissolved_n", "nitrate", "ammonium", "organic_n",
    "oxygen",
)
# fmt: on
# A wrong guess at these would garble the data without a trace, so the user must settle them.
_NEVER_GUESSED = ("day_first", "decimal")
_ATTEMPTS = 30


@dataclass(eq=False)
class TableEntry:
    role: Role
    path: Path
    home: Path
    """The study's folder."""
    keys: dict[str, Any] = field(default_factory=dict)
    comments: list[Comment] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    """One, or one for each stream."""
    joined: "list[TableEntry]" = field(default_factory=list)

    @property
    def file(self) -> str:
        try:
            return Path(os.path.relpath(self.path.resolve(), self.home.resolve())).as_posix()
        except ValueError:  # on another drive
            return self.path.resolve().as_posix()

    @property
    def name(self) -> str:
        return self.file + (f" [{self.keys['sheet']}]" if "sheet" in self.keys else "")

    @property
    def frame(self) -> pd.DataFrame:
        return self.tables[0].frame

    @property
    def source(self) -> str | dict[str, Any]:
        """As the study names it."""
        keys = {key: value for key, value in self.keys.items() if key not in _NEVER_GUESSED}
        keys |= {"join": [other.source for other in self.joined]} if self.joined else {}
        return {"file": self.file} | keys if keys else self.file

    def add(self, keys: Mapping[str, Any]) -> None:
        for key, value in keys.items():
            self.keys[key] = self.keys.get(key, {}) | value if isinstance(value, dict) else value

    def note(self, comment: Comment) -> None:
        if (named := comment._replace(table=self.name)) not in self.comments:
            self.comments.append(named)

    def join(self, other: "TableEntry") -> None:
        self.joined.append(other)
        self.read()
        self.comments += other.comments

    def read(self) -> None:
        """Takes the reader's likeliest answer to each of its questions, and says so. Raises CalibraError."""
        joined: dict[str, Any] = {"join": [{"file": other.path} | other.keys for other in self.joined]}
        for attempts_left in range(_ATTEMPTS, -1, -1):
            try:
                self.tables = _read(self.role, TableSource(file=self.path, **self.keys | joined))
            except TableError as problem:
                if not problem.likely or not attempts_left:
                    raise
                doubts = {str(problem).removeprefix(str(self.path.parent)).partition(": ")[2]: problem.likely}
            else:
                doubts = {text: keys for table in self.tables for text, keys in table.likely.items()}
            if not doubts:
                break
            for text, keys in doubts.items():
                self.add(keys)
                self.note(_comment(text, keys))
        for table in self.tables:
            for warning in table.warnings:
                if not any(warning.startswith(f"in {other.tables[0].name},") for other in self.joined):
                    self.note(Comment("CHECK", warning))
            if bare := self.role == "inflow" and _without_units(table):
                self.note(Comment("GUESSED", f"the file states no units, and these are assumed: {bare}."))


def _without_units(table: Table) -> str:
    """The chemistry whose unit is the standard one, or what its names imply."""
    own = (name for name in CHEMISTRY if name not in table.origins)
    labels = ((label, unit) for name in own for label, unit in table.labels.get(name, {}).items())
    return ", ".join(
        f"{label} in {unit or 'mg/L'}" for label, unit in labels if not re.search(r"g|mol", label)
    )


def _comment(doubt: str, keys: Mapping[str, Any]) -> Comment:
    if "units" in keys:
        (label, unit), *_ = keys["units"].items()
        return Comment("GUESSED", f"{toml_value(label)} has no unit, and by its size is in {unit}.")
    if "columns" in keys:
        return Comment(
            "MISSING", f"{doubt} Until then {toml_value(next(iter(keys['columns'])))} is not read."
        )
    if "scale" in keys:
        return Comment("GUESSED", "its flows are negative only because they leave the lake.")
    if "average_repeats" in keys:
        return Comment("GUESSED", "some times have several values, which are averaged.")
    return Comment("MISSING", doubt)


def _read(role: Role, source: TableSource) -> list[Table]:
    if role == "hypsography":
        return [read_hypsography(source)]
    if role == "samples":
        return [read_observations(source)]
    if role == "inflow":
        return read_inflows(source, [QUANTITIES[name] for name in ("flow", "temperature", *CHEMISTRY)])
    names = {"weather": WEATHER, "stream samples": CHEMISTRY}.get(role, ["flow"])
    return [read_series(source, [QUANTITIES[name] for name in names])]
