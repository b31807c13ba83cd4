"""What there is to say about several tables: their notes and warnings, their faults, and what was filled."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import pandas as pd

from calibra.tables import Table
from calibra.tables.faults import name_spans

_QUOTED = r"""(?:'[^']*'|"[^"]*")"""


def table_messages(tables: Iterable[Table], kind: Literal["notes", "warnings"]) -> list[str]:
    """Each once, and each with its table's name."""
    texts = (
        text if table.name in text or text in map(str, table.faults) else f"{table.name}: {text}"
        for table in tables
        for text in getattr(table, kind)
    )
    return list(dict.fromkeys(texts))


def folded(lines: Sequence[str], names: Iterable[str]) -> list[str]:
    """Lines that differ only in a column, or in one of the `names` of tables and basins, as one line."""
    name = "|".join(map(re.escape, sorted(set(names), key=len, reverse=True))) or "(?!)"
    subjects = (
        rf"(?<=: ){_QUOTED} is \w+(?=, )",
        rf"(?<=: )(?:{_QUOTED}|\w+)(?=: )",
        rf"(?<![\w.])(?:{name})(?![\w])",
    )
    for subject in subjects:
        groups: dict[tuple[str, str], list[str]] = {}
        for line in dict.fromkeys(lines):
            found = re.search(subject, line)
            around = (line[: found.start()], line[found.end() :]) if found else (line, "")
            groups.setdefault(around, []).append(found[0] if found else "")
        lines = [f"{before}{', '.join(own)}{after}" for (before, after), own in groups.items()]
    return list(lines)


def filled_gaps(tables: Iterable[Table], days: pd.DatetimeIndex) -> pd.DataFrame:
    """Of the simulated days: a row for each file and method, and for the columns that share their gaps."""
    first, end = days.min(), days.max() + pd.Timedelta(days=1)
    gaps: dict[tuple[str, str, str], list[tuple[pd.Timestamp, pd.Timestamp]]] = {}
    for gap in dict.fromkeys(gap for table in tables for gap in table.filled):
        span = (max(gap.first, first), min(gap.last + gap.step, end))
        if span[0] < span[1]:
            gaps.setdefault((gap.file, gap.column, gap.how), []).append(span)
    rows: dict[Any, list[str]] = {}
    for (file, column, how), spans in gaps.items():
        lengths = [(stop - start) / pd.Timedelta(days=1) for start, stop in spans]
        dates = name_spans([(start.date(), (stop - pd.Timedelta(seconds=1)).date()) for start, stop in spans])
        sizes = (len(spans), round(sum(lengths), 2), round(max(lengths), 2))
        rows.setdefault((file, how, *sizes, dates), []).append(column)
    return pd.DataFrame(
        [(file, ", ".join(columns), *rest) for (file, *rest), columns in rows.items()],
        columns=["file", "columns", "how", "gaps", "days", "longest", "dates"],
    )


def describe_faults(tables: Iterable[Table]) -> list[dict[str, Any]]:
    """As the manifest stores them."""
    faults = {str(fault): fault for table in tables for fault in table.faults}
    return [
        {
            "finding": f"{fault.file}: {fault.finding}",
            "remedy": fault.remedy,
            "spans": [[str(day) for day in span] for span in fault.spans],
        }
        for fault in faults.values()
    ]
