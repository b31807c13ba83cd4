"""Chooses the days to simulate: those that the forcing covers and that hold the most samples."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.tables.dates import DAY, YEARS
from calibra.tables.resampling import seconds, time_step

Flags = NDArray[np.bool_]

_LEAD_IN = pd.Timedelta(days=90)  # at least, from the start to the first sample, where the forcing allows
_SHARE_KEPT = 0.5


def _stretches(times: pd.Index, longest_gap: int) -> list[tuple[pd.Timestamp, pd.Timestamp]]:
    """The first and last whole day of each stretch whose gaps are of up to `longest_gap` days."""
    step = time_step(times)
    slots = np.unique(seconds(times) // step)
    parts = np.split(slots, np.flatnonzero((np.diff(slots) - 1) * step > longest_gap * DAY) + 1)
    return [
        (
            pd.Timestamp(-(-p[0] * step // DAY), unit="D"),
            pd.Timestamp((p[-1] + 1) * step // DAY - 1, unit="D"),
        )
        for p in parts
        if len(p)
    ]


def longest_gap(times: pd.Index, first: pd.Timestamp, last: pd.Timestamp) -> int | None:
    """In days, among the gaps that touch the period. None if the times do not reach its ends."""
    step = time_step(times)
    slots = np.unique(seconds(times) // step)
    begin, end = (seconds(pd.DatetimeIndex([first, last])) + np.array([0, DAY])) // step
    if not len(slots) or slots[0] > begin or slots[-1] < end - 1:
        return None
    touching = (slots[1:] > begin) & (slots[:-1] < end - 1)
    return int(-(-(np.diff(slots)[touching] - 1).max(initial=0) * step // DAY))


class Calendar:
    """The days that are still open. Each table that is admitted closes some."""

    def __init__(self, sampled: pd.DatetimeIndex, most_years: int) -> None:
        self._days = pd.date_range(f"{YEARS[0]}-01-01", f"{YEARS[-1]}-12-31", unit="s")
        years = self._days.year.to_numpy()
        self._earliest = np.searchsorted(years, years - most_years + 1)
        self._open: Flags = np.ones(len(self._days), bool)
        self._sampled: Flags = self._days.isin(sampled.normalize().as_unit("s"))

    def require(self, first: pd.Timestamp, last: pd.Timestamp) -> None:
        self._open &= (self._days >= first) & (self._days <= last)

    def admit(self, columns: list[pd.Index], gap: int, *, always: bool = False) -> bool:
        """Keeps to the days that these times cover, unless that costs most of the samples."""
        covered = self._open.copy()
        for times in columns:
            own = np.zeros_like(covered)
            for first, last in _stretches(times, gap):
                own[self._days.slice_indexer(first, last)] = True
            covered &= own
        if not covered.any():
            return False
        if not always and self._best(covered)[2] < _SHARE_KEPT * self._best(self._open)[2]:
            return False
        self._open = covered
        return True

    def period(self) -> tuple[pd.Timestamp, pd.Timestamp]:
        first, last, _ = self._best(self._open)
        days = self._days[first : last + 1]
        sampled = days[self._sampled[first : last + 1]]
        if not len(sampled):
            return days[0], days[-1]
        # In winter a lake's temperature is easiest to guess.
        new_year = self._days.searchsorted(pd.Timestamp((sampled[0] - _LEAD_IN).year, 1, 1))
        return self._days[max(int(new_year), int(_beginnings(self._open)[last]))], sampled[-1]

    def _best(self, days: Flags) -> tuple[int, int, int]:
        """The ends of the best unbroken period, the latest among equals, and what it holds."""
        worth = self._sampled if (self._sampled & self._open).any() else self._open
        before = np.concatenate([[0], np.cumsum(worth)])
        firsts = np.maximum(_beginnings(days), self._earliest)
        held = np.where(days, before[1:] - before[firsts], -1)
        last = len(held) - 1 - int(held[::-1].argmax())
        return int(firsts[last]), last, int(held[last])


def _beginnings(days: Flags) -> NDArray[np.intp]:
    """For each open day, where its unbroken stretch begins."""
    return np.maximum.accumulate(np.where(days, 0, np.arange(1, len(days) + 1)))
