"""What a record's own seasons say about the days that it lacks."""

import numpy as np
from numpy.typing import NDArray

from calibra.arrays import Floats

Days = NDArray[np.int64]
"""Days since 1970, in order."""

REACH = 75  # days of the year; a season further than this from any that was measured is unknown
_YEAR, _LEAP_YEAR = 365, 365.2425
_WINDOW = 10.0  # days, the standard deviation of the weights that average neighbouring days of the year
_RIDGE = 1e-3  # keeps the annual wave of a record of a few weeks from growing without bound
_LAGS = np.minimum(np.arange(_YEAR), _YEAR - np.arange(_YEAR))
_APART = _LAGS[np.subtract.outer(np.arange(_YEAR), np.arange(_YEAR))]
_WEIGHTS = np.exp(-0.5 * (_APART / _WINDOW) ** 2) + 1e-250 * (_YEAR - _APART)


def _day_of_year(days: Days) -> Days:
    return (days % _LEAP_YEAR * (_YEAR / _LEAP_YEAR)).astype(np.int64)


def within_reach(measured: Days, wanted: Days) -> NDArray[np.bool_]:
    """Whether some year has a value near each wanted day of the year."""
    nearest = _APART[:, np.unique(_day_of_year(measured))].min(axis=1)
    return np.asarray(nearest[_day_of_year(wanted)] <= REACH)


def seasonal_means(days: Days, means: Floats) -> Floats:
    """For each of the record's days, the mean of its time of year."""
    return _seasonal_cycle(_day_of_year(days), means)[_day_of_year(days)]


def expected_days(measured: Days, means: Floats, wanted: Days) -> Floats:
    """The seasonal mean, plus what remains of the departures from it on either side of the gap."""
    cycle = _seasonal_cycle(_day_of_year(measured), means)
    departures = means - cycle[_day_of_year(measured)]
    expected = cycle[_day_of_year(wanted)] + _bridged(measured, departures, wanted)
    return np.asarray(np.clip(expected, means.min(), means.max()))


def daily_courses(days: Days, values: Floats, wanted: Days) -> Floats:
    """Wanted days × steps of a day: the mean course of the season. `values` is days × steps, without NaN."""
    sums, own = np.zeros((_YEAR, values.shape[1])), _day_of_year(days)
    np.add.at(sums, own, values)
    courses = _WEIGHTS @ sums / (_WEIGHTS @ np.bincount(own, minlength=_YEAR))[:, np.newaxis]
    return np.asarray(courses[_day_of_year(wanted)])


def _seasonal_cycle(day: Days, means: Floats) -> Floats:
    """For each day of the year: the mean of the days near it, or the annual wave where there are none."""
    angle = 2.0 * np.pi * np.arange(_YEAR) / _YEAR
    basis = np.column_stack([np.ones(_YEAR), np.cos(angle), np.sin(angle)])
    counts, sums = np.bincount(day, minlength=_YEAR), np.bincount(day, means, _YEAR)
    normal = basis.T * counts @ basis + np.diag([0.0, _RIDGE, _RIDGE]) * len(day)
    wave = basis @ np.linalg.solve(normal, basis.T @ sums)
    return np.asarray(wave + _WEIGHTS @ (sums - counts * wave) / (_WEIGHTS @ counts + 1.0))


def _bridged(measured: Days, departures: Floats, wanted: Days) -> Floats:
    """The mean of a first-order autoregression, given its values before and after each wanted day."""
    spacing = np.diff(measured)
    if len(spacing) < 3 or not departures.any():
        return np.zeros(len(wanted))
    usual = np.median(spacing)
    near = spacing <= 2 * usual
    correlation = np.mean((departures[1:] * departures[:-1])[near]) / np.mean(departures**2)
    memory = np.clip(correlation, 0.0, 0.99) ** (1.0 / usual)
    days, values = np.concatenate([[-np.inf], measured, [np.inf]]), np.pad(departures, 1)
    after = np.searchsorted(days, wanted)
    left, right = memory ** (wanted - days[after - 1]), memory ** (days[after] - wanted)
    from_both = left * (1.0 - right**2) * values[after - 1] + right * (1.0 - left**2) * values[after]
    return np.asarray(from_both / (1.0 - (left * right) ** 2))
