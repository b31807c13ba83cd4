"""One column of forcing as it was measured, and the wording of its faults."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.tables import QUANTITIES, Table, TableSource
from calibra.tables.account import setting
from calibra.tables.faults import Fault, name_spans
from calibra.tables.resampling import seconds, time_step
from calibra.tables.units import conversion

Series: TypeAlias = "pd.Series[float]"
Records: TypeAlias = "dict[str, Record]"

_DAY = 86400  # s
_JOINED = 3  # days; where bad days are many, those that lie no further apart are one span
_SPANS_IN_A_KEY = 12
_WHOLE_DAY = 0.9  # of its steps
_BEYOND_MENDING = 0.5  # of the days of a record of two months or more


@dataclass(frozen=True)
class Record:
    table: Table
    keys: TableSource
    column: str
    run: pd.DatetimeIndex
    """The simulated days."""

    @property
    def file(self) -> str:
        return self.table.origins.get(self.column, self.table.name)

    @property
    def label(self) -> str:
        """The column's name in the file."""
        return next(iter(self.table.labels.get(self.column, {})), self.column)

    @property
    def stated_unit(self) -> str:
        return self.table.labels.get(self.column, {}).get(self.label, "")

    @property
    def unit(self) -> str:
        """With the space that parts it from a number."""
        return f" {QUANTITIES[self.column].unit}".removesuffix(" 1")

    @cached_property
    def values(self) -> Series:
        """The whole record, without what was filled in."""
        values = self.table.frame[self.column].dropna()
        gaps = [(gap.first, gap.last + gap.step) for gap in self.table.filled if gap.column == self.column]
        if gaps:
            edges = np.sort(seconds(pd.DatetimeIndex([edge for gap in gaps for edge in gap])))
            values = values[np.searchsorted(edges, seconds(values.index), side="right") % 2 == 0]
        return values

    @cached_property
    def step(self) -> int:
        """s."""
        return time_step(self.values.index)

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        """The day of each value."""
        return pd.DatetimeIndex(self.values.index).normalize()

    @cached_property
    def daily(self) -> Series:
        """The mean of each day that was measured throughout."""
        by_day = self.values.groupby(self.dates)
        return by_day.mean()[by_day.size() >= _WHOLE_DAY * (_DAY // self.step)]

    def read_as(self, unit: str, values: Floats) -> Floats | None:
        """What these values of the record would be, had the file been read in another unit."""
        quantity = QUANTITIES[self.column]
        applied, other = conversion(self.stated_unit or quantity.unit, quantity), conversion(unit, quantity)
        return other((values - applied.offset) / applied.factor) if applied and other else None

    def whole_fault(self, finding: str, remedy: str, keys: dict[str, object] | None = None) -> Fault:
        return Fault(self.file, self.column, f"{self.column} {finding}.", remedy, (), keys or {})

    def passed_over(self, finding: str, advice: str = "", *, certain: bool = True) -> Fault:
        """A fault of the whole column."""
        remedy = f"{advice} To do without the column, write {setting('columns', self.label, '')}.".strip()
        return self.whole_fault(finding, remedy, {"columns": {self.label: ""}} if certain else None)

    def in_unit(self, finding: str, unit: str) -> Fault:
        """A fault that one other unit explains. What the file states is for the user to overrule."""
        remedy = f"If its unit is {unit}, say so with {setting('units', self.label, unit)}."
        keys: dict[str, object] = (
            {"columns": {self.label: ""}} if self.stated_unit else {"units": {self.label: unit}}
        )
        return self.whole_fault(finding, remedy, keys)

    def faults(self, bad: pd.Index, finding: str, *, unless: str = "") -> list[Fault]:
        """For the `bad` days that are simulated, if any. `unless` says how the values could yet be true."""
        days = pd.DatetimeIndex(bad).unique().sort_values()
        if not (spans := spans_of(days[days.isin(self.run)])):
            return []
        finding = f"{finding}: {name_spans(spans)}"
        if not unless and len(days) >= min(len(self.daily), _BEYOND_MENDING * max(len(self.daily), 60)):
            return [self.passed_over(finding, "That is most of the record: check its unit and its meaning.")]
        listed = ", ".join(f"[{first}, {last}]" for first, last in spans[:_SPANS_IN_A_KEY])
        key = f"set_aside = {{ {self.column} = {listed if len(spans) == 1 else f'[{listed}]'} }}"
        opening = f"Unless {unless}, correct" if unless else "Correct"
        which = "the first of these days" if len(spans) > _SPANS_IN_A_KEY else "these days"
        remedy = f"{opening} the file, or have {which} filled from the seasons with {key}."
        keys = {} if unless else {"set_aside": {self.column: [list(span) for span in spans]}}
        return [Fault(self.file, self.column, f"{self.column} {finding}.", remedy, spans, keys)]


def records_of(table: Table, keys: TableSource, run: pd.DatetimeIndex) -> Records:
    """Of each column that has a whole day."""
    records = (
        Record(table, _keys_of(keys, table, name), name, run) for name in QUANTITIES if name in table.frame
    )
    return {record.column: record for record in records if len(record.daily)}


def _keys_of(keys: TableSource, table: Table, column: str) -> TableSource:
    origin = table.origins.get(column, "")
    return next((joined for joined in keys.join if origin.startswith(joined.file.name)), keys)


def spans_of(days: pd.DatetimeIndex) -> tuple[tuple[datetime.date, datetime.date], ...]:
    """The stretches that these sorted days form."""
    apart = np.diff(seconds(days)) // _DAY
    breaks = apart > (1 if (apart > 1).sum() < _SPANS_IN_A_KEY else _JOINED)
    parts = np.split(days.date, np.flatnonzero(breaks) + 1)
    return tuple((part[0], part[-1]) for part in parts if len(part))


def extent(values: Series, digits: int = 0) -> str:
    """'328 to 351', or one number."""
    return " to ".join(dict.fromkeys(f"{value:,.{digits}f}" for value in (values.min(), values.max())))


def simulated(values: Series, run: pd.DatetimeIndex) -> Series:
    return values[pd.DatetimeIndex(values.index).normalize().isin(run)]


def within_windows(ends: "pd.Series[bool]", days: int) -> NDArray[np.bool_]:
    """Marks all the days of the windows whose last days are marked."""
    return np.asarray(ends[::-1].rolling(days, min_periods=1).max().to_numpy()[::-1] > 0)
