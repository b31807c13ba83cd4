"""What an analysis may ask of stored results, when it writes its part of the report."""

from typing import Any, Protocol

import pandas as pd


class StoredResults(Protocol):
    """`calibra.report.Stored` is one."""

    stages: dict[str, dict[str, Any]]

    def table(self, name: str) -> pd.DataFrame | None: ...

    def require(self, name: str, **labels: str | None) -> pd.DataFrame: ...

    def place(self, subject: str, basin: str) -> str: ...

    def summary_unit(self, summary: str) -> str: ...


def rows_of(table: pd.DataFrame | None) -> list[Any]:
    """The rows as named tuples."""
    return [] if table is None else list(table.itertuples(index=False))


def groups_of(table: pd.DataFrame | None, *keys: str) -> list[tuple[Any, pd.DataFrame]]:
    """The labels and rows of each group, in the table's order."""
    return [] if table is None else list(table.groupby(list(keys), sort=False))
