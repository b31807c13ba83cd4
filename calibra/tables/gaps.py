"""Fills the gaps in forcing that the study asks to have filled, and keeps a list of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.tables import limits, seasons
from calibra.tables.account import Account, Flags, Integers, count
from calibra.tables.dates import DAY
from calibra.tables.resampling import seconds, time_step
from calibra.tables.source import Span, TableSource
from calibra.tables.table import Filled

INTERPOLATED, SEASONAL, SET_ASIDE = "interpolated", "from the seasons", "set aside, and from the seasons"
# A line between two hours further apart than this (s) would light the night or darken the day.
_STRAIGHT_SUNSHINE = 3 * 3600


@dataclass(frozen=True)
class _Record:
    """One column on its own time step. Slots count steps since 1970."""

    name: str
    step: int
    slots: Integers
    values: Floats

    @property
    def per_day(self) -> int:
        return DAY // self.step

    def slot_range(self, span: Span) -> tuple[int, int]:
        first, last = seconds(pd.DatetimeIndex(list(span))) // self.step
        return int(first), int(last) + self.per_day - 1


def fill_gaps(
    frame: pd.DataFrame, keys: TableSource, set_aside: Mapping[str, Sequence[Span]], account: Account
) -> pd.DataFrame:
    """Each column, filled on its own time step. `set_aside` gives the spans whose values were removed."""
    if not (keys.fill_gaps or keys.fill_seasonal or set_aside):
        return frame
    ends, known = seconds(frame.index[[0, -1]]), frame
    filled = {n: _fill(known[n].dropna(), ends, keys, set_aside.get(str(n), ()), account) for n in frame}
    frame = pd.DataFrame(filled).sort_index().rename_axis("date")
    if {"wind_u", "wind_v"} <= set(frame):
        _restore_wind_speed(frame, known, account.filled)
    return frame


def _fill(
    known: pd.Series, ends: Integers, keys: TableSource, set_aside: Sequence[Span], account: Account
) -> pd.Series:
    record = _on_its_step(known)
    step, (first, last) = record.step, ends // record.step
    if isinstance(keys.fill_seasonal, tuple):
        wanted = record.slot_range(keys.fill_seasonal)
        first, last = min(first, wanted[0]), max(last, wanted[1])
    edges = np.concatenate([[first - 1], record.slots, [last + 1]])
    starts, sizes = edges[:-1] + 1, np.diff(edges) - 1
    starts, sizes = starts[sizes > 0], sizes[sizes > 0]
    emptied = np.zeros(len(starts), bool)
    for begin, end in map(record.slot_range, set_aside):
        emptied |= (starts <= end) & (starts + sizes > begin)
    short = ~emptied & (sizes <= keys.fill_gaps * record.per_day)
    long = ~emptied & ~short & bool(keys.fill_seasonal)
    if sizes[emptied | short | long].sum() > limits.ROWS:
        raise account.error(
            f"filling its gaps would add more than the limit of {limits.ROWS:,} rows. Fill less."
        )

    parts, offset = [known], seconds(known.index[:1])[0] % step
    for how, chosen in ((INTERPOLATED, short), (SEASONAL, long), (SET_ASIDE, emptied)):
        new = _expanded(starts[chosen], sizes[chosen])
        if how != INTERPOLATED and len(new):
            new = _in_known_seasons(record, new, account)
        if len(new):
            values = _interpolated(record, new) if how == INTERPOLATED else _seasonal(record, new)
            parts.append(pd.Series(values, _times(new * step + offset)))
            _account_for(record, new, how, account)
    filled: pd.Series = pd.concat(parts)
    return filled.sort_index()


def _on_its_step(known: pd.Series) -> _Record:
    step = time_step(known.index)
    by_step = known.groupby(seconds(known.index) // step).mean()
    return _Record(str(known.name), step, by_step.index.to_numpy(), by_step.to_numpy())


def _expanded(starts: Integers, sizes: Integers) -> Integers:
    return np.asarray(np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum()))


def _times(moments: Integers) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(moments.astype("datetime64[s]").astype("datetime64[us]"))


def _in_known_seasons(record: _Record, new: Integers, account: Account) -> Integers:
    known = seasons.within_reach(record.slots // record.per_day, new // record.per_day)
    if not known.all():
        day = _times(new[~known][:1] * record.step)[0]
        account.warnings.append(
            f"{record.name} is not filled on {day:%Y-%m-%d} and on days like it, since no year has a value "
            f"within {seasons.REACH} days of that time of year"
        )
    return new[known]


def _interpolated(record: _Record, new: Integers) -> Floats:
    values = np.interp(new, record.slots, record.values)
    if record.name != "shortwave" or record.per_day == 1:
        return values
    edges = np.concatenate([[-np.inf], record.slots, [np.inf]])
    after = np.searchsorted(edges, new)
    wide: Flags = (edges[after] - edges[after - 1] - 1) * record.step > _STRAIGHT_SUNSHINE
    for hour in np.unique(new[wide] % record.per_day):
        wanted, same = wide & (new % record.per_day == hour), record.slots % record.per_day == hour
        if same.any():
            values[wanted] = np.interp(new[wanted], record.slots[same], record.values[same])
    return values


def _seasonal(record: _Record, new: Integers) -> Floats:
    """The expected mean of each day, spread over its hours as is usual in that season."""
    days, row = np.unique(record.slots // record.per_day, return_inverse=True)
    by_day = np.full((len(days), record.per_day), np.nan)
    by_day[row, record.slots % record.per_day] = record.values
    present = np.isfinite(by_day).sum(axis=1)
    whole = present >= np.median(present)
    by_day = pd.DataFrame(by_day[whole]).interpolate(axis="columns", limit_direction="both").to_numpy()
    wanted, row = np.unique(new // record.per_day, return_inverse=True)
    means = seasons.expected_days(days[whole], by_day.mean(axis=1), wanted)[row]
    courses = seasons.daily_courses(days[whole], by_day, wanted)
    usual, course = courses.mean(axis=1)[row], courses[row, new % record.per_day]
    if record.name == "shortwave":  # which stays 0 at night
        return np.asarray(means * np.divide(course, usual, out=np.ones(len(new)), where=usual > 0))
    return np.asarray(np.clip(means + course - usual, record.values.min(), record.values.max()))


def _restore_wind_speed(frame: pd.DataFrame, known: pd.DataFrame, filled: Sequence[Filled]) -> None:
    """Winds from all quarters average to a calm, so the seasons' vectors get the seasons' speed."""
    components, wanted = ["wind_u", "wind_v"], np.zeros(len(frame), bool)
    for gap in filled:
        if gap.column in components and gap.how != INTERPOLATED:
            wanted[frame.index.slice_indexer(gap.first, gap.last + gap.step - pd.Timedelta(seconds=1))] = True
    wanted &= frame[components].notna().all(axis="columns").to_numpy()
    speeds = ((known["wind_u"] ** 2 + known["wind_v"] ** 2) ** 0.5).dropna()
    if wanted.any() and len(speeds):
        record = _on_its_step(speeds)
        speed = _seasonal(record, seconds(frame.index[wanted]) // record.step)
        angle = np.arctan2(*frame.loc[wanted, components[::-1]].to_numpy().T)
        frame.loc[wanted, components] = np.column_stack([speed * np.cos(angle), speed * np.sin(angle)])


def _account_for(record: _Record, new: Integers, how: str, account: Account) -> None:
    breaks = np.flatnonzero(np.diff(new) > 1)
    firsts, lasts = new[np.append(0, breaks + 1)], new[np.append(breaks, -1)]
    begins, ends, step = _times(firsts * record.step), _times(lasts * record.step), record.step
    length = pd.Timedelta(seconds=step)
    account.filled += [
        Filled(account.name, record.name, *gap, length, how) for gap in zip(begins, ends, strict=True)
    ]
    method = {
        INTERPOLATED: "by linear interpolation",
        SEASONAL: "from the record's own seasons",
        SET_ASIDE: "from the record's own seasons, in place of what was set aside",
    }[how]
    if how == INTERPOLATED and (held := int(((new < record.slots[0]) | (new > record.slots[-1])).sum())):
        method += f", {held} of them at the ends with the nearest value"
    account.notes.append(
        f"{record.name}: filled {count(len(new), 'value')} in {count(len(firsts), 'gap')} of up to "
        f"{(lasts - firsts + 1).max() * step / DAY:.4g} d between {begins[0]:%Y-%m-%d} and "
        f"{ends[-1]:%Y-%m-%d} {method}"
    )
