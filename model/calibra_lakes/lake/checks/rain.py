"""Gauges that run away, or that stop."""

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.tables import seasons
from calibra.tables.account import count, setting
from calibra.tables.faults import Fault, name_spans
from calibra.tables.resampling import seconds
from calibra_lakes.lake.checks.record import Record, Records, Series, spans_of, within_windows

# mm in so many days, which only cyclones and the wettest monsoons bring. Freezing air holds half the water.
_DELUGES = {30: 900.0, 7: 500.0, 1: 300.0}
_WET_DAY = 0.5  # mm
_DROUGHT, _WET_DAYS_MISSED = 45, 28  # days


def faults(records: Records) -> list[Fault]:
    fallen = [records[column] for column in ("precipitation", "snowfall") if column in records]
    air = records["air_temperature"].daily if "air_temperature" in records else None
    found = [fault for record in fallen for fault in _runaway(record, air)]
    return found + (_stopped(fallen) if fallen else [])


def _runaway(record: Record, air: "Series | None") -> list[Fault]:
    daily = record.daily.asfreq("D").fillna(0.0)
    warmth = pd.Series(10.0, daily.index) if air is None else air.reindex(daily.index)
    bad, finding, certain = np.zeros(len(daily), bool), "", False
    for days, deluge in _DELUGES.items():
        sums = daily.rolling(days, min_periods=1).sum()
        rare = deluge * np.where(warmth.rolling(days, min_periods=1).mean() < 0.0, 0.5, 1.0)
        usual, known = _wettest_of_other_years(sums, record.daily)
        excess = (sums > np.maximum(rare, 2.0 * usual)) | (
            known & (sums > np.maximum(0.6 * rare, 4.0 * usual))
        )
        within = within_windows(excess, days)
        heavy = within & (daily.to_numpy() > 0.5 * deluge / days) & daily.index.isin(record.run)
        if heavy.any() and not finding:
            total = sums[excess & (daily.where(heavy, 0.0).rolling(days, min_periods=1).sum() > 0)].max()
            finding = f"adds up to {total:,.0f} mm in {count(days, 'day')}"
            certain = bool((sums / rare)[excess].max() > 2.0)
        bad |= heavy
    if record.column == "snowfall" and bad.any():
        remedy = (
            "That is read as water. If it is the depth of fresh snow, write scale = { snowfall = 0.1 }. If "
            f"the precipitation includes it, pass it over with {setting('columns', record.label, '')}."
        )
        return [
            record.whole_fault(
                f"{finding}: {name_spans(spans_of(pd.DatetimeIndex(daily.index[bad])))}", remedy
            )
        ]
    finding += ", as from a runaway gauge"
    return record.faults(daily.index[bad], finding, unless="" if certain else "so much really fell")


def _wettest_of_other_years(sums: Series, measured: Series) -> tuple[Floats, bool]:
    """For each day, the median of the other years' greatest sums, and whether three years stand behind it."""
    years = pd.DatetimeIndex(sums.index).year
    days = measured.groupby(pd.DatetimeIndex(measured.index).year).size()
    greatest = sums.groupby(years).max()[days.index[days >= 200]]
    usual = {year: greatest[greatest.index != year].median() for year in years.unique()}
    return np.nan_to_num(years.map(usual).to_numpy(float)), len(greatest) > 3


def _stopped(fallen: list[Record]) -> list[Fault]:
    """A dry spell in which the same season of other years has many wet days."""
    daily = pd.concat([record.daily for record in fallen], axis="columns", sort=True).sum(axis="columns")
    dry = daily.to_numpy() == 0.0
    spell = np.cumsum(~dry)
    long = dry & (np.bincount(spell, dry)[spell] >= _DROUGHT)
    days = seconds(daily.index) // 86400
    if not long.any() or (~long).sum() < 365:
        return []
    bad = np.zeros(len(daily), bool)
    for own in (long & (spell == number) for number in np.unique(spell[long])):
        # Other long spells count as dry days, for they may be the climate.
        wet = (daily.to_numpy()[~own] >= _WET_DAY).astype(float)
        known = seasons.within_reach(days[~own], days[own]).all()
        bad |= own & (known and seasons.expected_days(days[~own], wet, days[own]).sum() >= _WET_DAYS_MISSED)
    finding = "is 0 for months that are wet in the other years, as from a blocked gauge"
    return fallen[0].faults(daily.index[bad], finding, unless="there was such a drought")
