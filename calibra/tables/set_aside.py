"""Removes the values of the days that a study's `set_aside` names."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from calibra.errors import suggest
from calibra.tables.account import Account, quote, setting
from calibra.tables.names import entry
from calibra.tables.quantities import QUANTITIES
from calibra.tables.readings import Reading
from calibra.tables.source import Span, TableSource

EVERY_COLUMN = "all"


def set_aside(
    readings: list[Reading], times: NDArray[np.datetime64], keys: TableSource, account: Account
) -> tuple[list[Reading], dict[str, list[Span]]]:
    """The readings without those values, and the spans that were taken from each quantity."""
    if not keys.set_aside:
        return readings, {}
    kept, spans, met = [], dict[str, list[Span]](), set()
    for reading in readings:
        spellings = (reading.label, reading.meaning.stem, reading.quantity.name, EVERY_COLUMN)
        names = {entry(keys.set_aside, name) for name in spellings}
        met |= names
        days, out = times[reading.rows].astype("datetime64[D]"), np.zeros(len(reading.rows), bool)
        for first, last in (span for name in sorted(filter(None, names)) for span in keys.set_aside[name]):
            out |= (days >= np.datetime64(first)) & (days <= np.datetime64(last))
            spans.setdefault(reading.quantity.name, []).append((first, last))
        if out.all():
            raise account.error(
                f"`set_aside` leaves no value of {quote(reading.label)}. To do without that column, "
                f"write {setting('columns', reading.label, '')}."
            )
        account.leave_out(reading.lines[out], f"{reading.quantity.name} is set aside by the study")
        by_row = {name: value[~out] for name, value in vars(reading).items() if isinstance(value, np.ndarray)}
        kept.append(replace(reading, **by_row))  # type: ignore[arg-type]
    for name in sorted(set(keys.set_aside) - met):
        known = [EVERY_COLUMN, *(reading.quantity.name for reading in readings)]
        if name not in QUANTITIES and name not in keys.columns:
            raise account.error(f"`set_aside` names {quote(name)}, which is not read. {suggest(name, known)}")
        account.warnings.append(f"`set_aside` names {quote(name)}, which is not read from this table")
    return kept, spans
