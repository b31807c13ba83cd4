"""The notes and warnings of several tables, as one list."""

from collections.abc import Iterable
from typing import Literal

from calibra.tables import Table


def table_messages(tables: Iterable[Table], kind: Literal["notes", "warnings"]) -> list[str]:
    """Each once, and each with its table's name."""
    texts = (
        text if table.name in text else f"{table.name}: {text}"
        for table in tables
        for text in getattr(table, kind)
    )
    return list(dict.fromkeys(texts))
