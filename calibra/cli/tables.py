"""A table as text on the terminal."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def _cell(value: Any) -> str:
    if value != value:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"
    return f"{value:%Y-%m-%d}" if hasattr(value, "strftime") else str(value)


def table(title: str, frame: pd.DataFrame, *, even_if_empty: Collection[str] = ()) -> None:
    """Plain columns, never cut or wrapped, so that the text can be searched and pasted."""
    if frame.empty:
        return
    columns = []
    for name in frame.columns:
        cells = [str(name), *map(_cell, frame[name])]
        if any(cells[1:]) or name in even_if_empty:
            align = str.rjust if frame[name].dtype.kind in "iuf" else str.ljust
            width = max(map(len, cells))
            columns.append([align(cell, width) for cell in cells])
    print(title, *(f"  {'  '.join(row).rstrip()}" for row in zip(*columns, strict=True)), "", sep="\n")
