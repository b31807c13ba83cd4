"""Days on which the air's temperature, humidity and radiation contradict each other or the season."""

import numpy as np
import pandas as pd

from calibra.tables import seasons
from calibra.tables.faults import Fault
from calibra.tables.resampling import seconds
from calibra_lakes.lake.air import KELVIN, STEFAN_BOLTZMANN
from calibra_lakes.lake.checks.record import Record, Records, Series, extent, simulated

_HOTTEST_DAY = 45.0  # °C, as a daily mean
_OUT_OF_SEASON = (15.0, 6.0)  # °C, and standard deviations of that month
_DRIEST_DAY = 2.0  # %
_STORMIEST_DAY = 35.0  # m/s
_SUPERSATURATED = 3.0  # °C of dew point above the air's temperature
_EMISSIVITIES = (0.4, 1.3)  # of the sky; an inversion over snow gives more than 1


def faults(records: Records) -> list[Fault]:
    found: list[Fault] = []

    def add(column: str, bad: "pd.Series[bool]", problem: str) -> None:
        record = records[column]
        values = record.daily[bad.reindex(record.daily.index, fill_value=False)]
        if len(shown := simulated(values, record.run)):
            found.extend(record.faults(values.index, f"averages {extent(shown, 1)}{record.unit}, {problem}"))

    daily = {column: record.daily for column, record in records.items()}
    if "relative_humidity" in daily:
        add("relative_humidity", daily["relative_humidity"] < _DRIEST_DAY, "which is drier than a desert")
    if "wind_speed" in daily:
        add("wind_speed", daily["wind_speed"] > _STORMIEST_DAY, "which is a hurricane all day")
    if "air_temperature" not in daily:
        return found
    odd = (daily["air_temperature"] > _HOTTEST_DAY) | _out_of_season(records["air_temperature"])
    add("air_temperature", odd, "which is far from all that the season knows")
    air = daily["air_temperature"][~odd]
    if "dew_point" in daily:
        add("dew_point", daily["dew_point"] - air > _SUPERSATURATED, "which is above the air's temperature")
    if "longwave" in daily:
        emissivity = daily["longwave"] / (STEFAN_BOLTZMANN * (air + KELVIN) ** 4)
        impossible = (emissivity < _EMISSIVITIES[0]) | (emissivity > _EMISSIVITIES[1])
        add("longwave", impossible, "which no sky gives at the air's temperature")
    return found


def _out_of_season(record: Record) -> "pd.Series[bool]":
    daily: Series = record.daily
    if len(daily) < 2 * 365:
        return pd.Series(False, daily.index)
    days = seconds(daily.index) // 86400
    departures = abs(daily.sub(seasons.seasonal_means(days, np.asarray(daily, np.float64))))
    spread = 1.48 * departures.groupby(pd.DatetimeIndex(daily.index).month).transform("median")
    return (departures > _OUT_OF_SEASON[0]) & (departures > _OUT_OF_SEASON[1] * spread)
