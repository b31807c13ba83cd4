"""Finds the tables in a folder, and says why each of the others is of no use."""

import logging
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from calibra.drafting.roles import Role, glance
from calibra.drafting.table_entry import TableEntry
from calibra.errors import CalibraError

log = logging.getLogger("calibra")

_SUFFIXES = re.compile(r"\.(csv|tsv|txt|dat|rdb|wtr|wnd|bth|xlsx|xlsm|xls|ods|nml|zip|nc)")
_SIGNS_OF_RESULTS = {"manifest.json", "output.nc", "pyvenv.cfg"}
_DEEPEST = 3
MOST_FILES = 200


@dataclass
class Survey:
    home: Path
    entries: list[TableEntry] = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)
    """The reason, by the table's name."""

    def of(self, role: Role) -> list[TableEntry]:
        return [table for table in self.entries if table.role == role]

    def set_aside(self, table: TableEntry, reason: str) -> None:
        self.entries.remove(table)
        if not any(other.name == table.name for other in self.entries):
            self.unused[table.name] = reason

    def take(self, table: TableEntry) -> None:
        log.info("Reading %s as %s", table.name, table.role)
        try:
            table.read()
            self.entries.append(table)
        except CalibraError as problem:
            self.unused[table.name] = f"it cannot be read as {table.role}: {_cause(problem, table.path)}"

    def search(self, passed_over: Callable[[Path, Role | None], bool] = lambda path, role: False) -> None:
        """`passed_over` is asked of each file, with None, and then of each role of a table in it."""
        paths = [path for path in _files(self.home) if not passed_over(path, None)]
        if len(paths) > MOST_FILES:
            raise CalibraError(f"{self.home} holds over {MOST_FILES} tables. Name the folder of one lake.")
        for path in paths:
            name = path.relative_to(self.home).as_posix()
            try:
                sheets = glance(path, name)
            except CalibraError as problem:
                self.unused[name] = _cause(problem, path)
                continue
            for sheet, roles, doubt in sheets:
                if doubt:
                    self.unused[f"{name} [{sheet}]" if sheet else name] = doubt
                for role in roles:
                    if passed_over(path, role):
                        self.unused[name] = f"it holds {role}, but the set-up does not name it"
                    else:
                        self.take(TableEntry(role, path, self.home, {"sheet": sheet} if sheet else {}))


def _cause(problem: CalibraError, path: Path) -> str:
    return str(problem).removeprefix(str(path)).lstrip(":, ").rstrip(".")


def _files(home: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(home):
        depth = len(Path(parent).relative_to(home).parts)
        if depth and _SIGNS_OF_RESULTS & set(files):
            folders.clear()
            continue
        inner = (name for name in folders if not name.startswith((".", "__")) and name != "failed_runs")
        folders[:] = sorted(inner) if depth < _DEEPEST else []
        for name in sorted(files):
            # Excel and macOS leave files of their own beside a table.
            if _SUFFIXES.fullmatch(Path(name).suffix.lower()) and not name.startswith((".", "~$")):
                yield Path(parent, name)
