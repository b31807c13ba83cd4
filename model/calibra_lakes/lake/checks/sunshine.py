"""Short-wave radiation and the clock, held against where the sun is."""

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.tables.faults import Fault, FaultError
from calibra_lakes.lake import sun
from calibra_lakes.lake.checks.record import Record, Records, Series, extent, simulated, within_windows

_UNITS = ("W/m²", "MJ/m²/d", "kWh/m²/d", "J/cm²/d", "cal/cm²/d", "kJ/m²/d", "kW/m²")
_HOURLY_UNITS = ("kJ/m²/h", "MJ/m²/h", "J/cm²/h", "J/m²/h")
_TWILIGHT = 15.0  # W/m², which refraction and a radiometer's offset can add to a day's mean
_HIGH_SUN = 80.0  # W/m² above the atmosphere, from which the share that reaches the ground tells something
_CLEAR_DAYS = (0.58, 0.92)  # that share on the brightest days of a season
_DARKEST_DAYS, _DARKEST_MONTH = 0.01, 0.2  # that share, on the better of two days and the best of 30
_NIGHT_LIGHT = 50.0  # W/m²
_DUSK = 1.5  # h beyond sunrise and sunset, which allows for summer time
_CLOCK_SLACK = {"shortwave": 2.0, "air_temperature": 3.5}  # h
_PEAK = {"shortwave": 12.4, "air_temperature": 15.0}  # h, usual in standard time


def faults(records: Records, latitude: float | None) -> list[Fault]:
    found = _clock(records)
    if (record := records.get("shortwave")) is None or latitude is None:
        return found
    night = _lit_nights(record, latitude)
    lit = pd.DatetimeIndex(night.index).normalize()
    found += record.faults(lit, f"is {extent(simulated(night, record.run))} W/m² at night")
    return found + _against_the_sky(record, record.daily.drop(lit, errors="ignore"), latitude)


def refuse_wrong_size(record: Record, latitude: float) -> None:
    """No run means anything if the mean is far from what any sky lets through."""
    daily = simulated(record.daily, record.run)
    if daily.empty:
        return
    mean, most = daily.mean(), sun.clear_sky(pd.DatetimeIndex(daily.index), latitude).mean()
    if most > 30.0 and mean > 0.0 and not 0.15 * most < mean < 1.35 * most:
        finding = f"averages {mean:.4g}, where a clear sky at {latitude:g}° N gives {most:.0f} W/m²"
        raise FaultError.of(_of_the_whole_record(record, latitude, finding))


def _against_the_sky(record: Record, daily: Series, latitude: float) -> list[Fault]:
    top = pd.Series(sun.top_of_atmosphere(pd.DatetimeIndex(daily.index), latitude), daily.index)
    share, excess = (daily / top)[top > _HIGH_SUN], daily[daily > top + _TWILIGHT]
    if len(simulated(excess, record.run)):
        worst = pd.Timestamp(str((simulated(excess, record.run) - top).idxmax()))
        finding = (
            f"is more than reaches the top of the atmosphere at {latitude:g}° N, with a daily mean of up to "
            f"{daily[worst]:.0f} against {top[worst]:.0f} W/m²"
        )
        if len(excess) > 0.2 * len(daily) and len(daily) >= 60:
            return [_of_the_whole_record(record, latitude, f"{finding}, on {len(excess):,} days")]
        found = record.faults(excess.index, finding)
    elif len(share) >= 90 and 0 < share.quantile(0.98) < 0.45:
        finding = f"is at most {share.quantile(0.98):.0%} of what reaches the atmosphere, even on bright days"
        return [_of_the_whole_record(record, latitude, finding)]
    else:
        found = []
    if share.max() > 0.0:
        every_day = share.asfreq("D")
        dark = within_windows(every_day.rolling(2).max() < _DARKEST_DAYS, 2)
        dark |= within_windows(every_day.rolling(30).max() < _DARKEST_MONTH, 30)
        problem = "is darker than under any cloud, as from a dead or covered sensor"
        found += record.faults(every_day.index[dark], problem)
    return found


def _of_the_whole_record(record: Record, latitude: float, finding: str) -> Fault:
    """Suggests only a unit or a latitude with which the record would pass."""
    days, values = pd.DatetimeIndex(record.daily.index), np.asarray(record.daily, np.float64)
    if _is_believable(values, days, -latitude) and not _is_believable(values, days, latitude):
        return record.whole_fault(finding, f"It fits the other hemisphere: write latitude = {-latitude:g}.")
    for unit in _UNITS + _HOURLY_UNITS * (record.step <= 3600):
        if (other := record.read_as(unit, values)) is not None and _is_believable(other, days, latitude):
            return record.in_unit(finding, unit)
    advice = (
        "No usual unit explains it. Check the latitude, and whether the column holds PAR or each day's "
        "greatest value in place of the mean."
    )
    return record.passed_over(finding, advice)


def _is_believable(values: Floats, days: pd.DatetimeIndex, latitude: float) -> bool:
    top = sun.top_of_atmosphere(days, latitude)
    shares = (values / np.maximum(top, 1.0))[top > _HIGH_SUN]
    if not len(shares) or np.mean(values > top + _TWILIGHT) > 0.01:
        return False
    least = _CLEAR_DAYS[0] if len(shares) >= 30 else 0.2
    return bool(least < np.quantile(shares, 0.98) < _CLEAR_DAYS[1])


def _hours(record: Record) -> Floats:
    """The time of day at the middle of each value's step."""
    return np.asarray(((record.values.index - record.dates).total_seconds() + record.step / 2) / 3600.0)


def _peak_hour(record: Record) -> float | None:
    """The phase of the daily cycle, if the record shows one."""
    if record.step > 3 * 3600 or len(record.daily) < (2 if record.column == "shortwave" else 20):
        return None
    departures = (record.values.to_numpy() - record.daily.reindex(record.dates).to_numpy()).astype(float)
    cycle = np.nanmean(departures * np.exp(2j * np.pi * _hours(record) / 24.0))
    return float(np.angle(cycle) * 12.0 / np.pi % 24.0) if abs(cycle) > 0.3 else None


def _clock(records: Records) -> list[Fault]:
    for column, slack in _CLOCK_SLACK.items():
        if column in records and (peak := _peak_hour(records[column])) is not None:
            record, late = records[column], (peak - _PEAK[column] + 12.0) % 24.0 - 12.0
            if abs(late) <= slack:
                return []
            offset = (round(getattr(record.keys, "utc_offset", 0) or 0) - round(late) + 10) % 24 - 10
            finding = (
                f"peaks at {int(peak):02d}:{int(peak % 1 * 60):02d} from {record.dates[0]:%Y-%m-%d} to "
                f"{record.dates[-1]:%Y-%m-%d}, so the file's clock is about {abs(late):.0f} hours off the sun"
            )
            remedy = f"It is probably in UTC. Shift it to the lake's time with utc_offset = {offset}."
            return [record.whole_fault(finding, remedy, {"utc_offset": offset})]
    return []


def _lit_nights(record: Record, latitude: float) -> Series:
    """The values of the days that have sun in the dark hours, reckoned from the record's own noon."""
    if record.step > 6 * 3600:
        return record.values[:0]
    noon = _peak_hour(record) or 12.0
    from_noon = np.abs((_hours(record) - noon + 12.0) % 24.0 - 12.0) - record.step / 7200.0
    dark = from_noon > 12.0 * sun.daylight_share(record.dates, latitude) + _DUSK
    lit = dark & (record.values.to_numpy() > _NIGHT_LIGHT)
    # One stray value does not spoil a day.
    hours_lit = pd.Series(lit * record.step / 3600.0).groupby(record.dates).transform("sum").to_numpy()
    return record.values[lit & (hours_lit >= 2.0)]
