"""Catches weather in the wrong unit, which would otherwise give a believable but false lake."""

from math import inf

import numpy as np

from calibra.tables.account import setting
from calibra.tables.faults import Fault, FaultError
from calibra_lakes.lake.checks.record import Record, Records

# The range of a whole record's mean, outside which it is refused.
_MEANS = {
    "air_temperature": (-60.0, 40.0),
    "dew_point": (-70.0, 32.0),
    "relative_humidity": (1.5, 105.0),
    "wind_speed": (0.0, 45.0),
    "cloud_cover": (0.0, 1.0),
    "longwave": (80.0, 550.0),
    "pressure": (400.0, 1100.0),
}
# Narrower ranges, which hold only over all seasons.
_YEARLY_MEANS = {
    "air_temperature": (-35.0, 35.0),
    "wind_speed": (0.0, 12.0),
    "precipitation": (0.02, 40.0),
    "evaporation": (-inf, 15.0),
}
# The yearly mean at nearly every lake, and the units that a file may have instead of ours.
_USUAL = {
    "air_temperature": ((-20.0, 32.0), ("°F", "K")),
    "dew_point": ((-25.0, 27.0), ("°F", "K")),
    "relative_humidity": ((15.0, 100.0), ("fraction",)),
    "wind_speed": ((0.4, 9.5), ("km/h", "knots", "mph", "km/d")),
    "longwave": ((150.0, 460.0), ("MJ/m²/d", "J/cm²/d")),
    "pressure": ((500.0, 1050.0), ("Pa", "kPa", "bar")),
    "precipitation": ((0.25, 15.0), ("m/d", "in/d", "cm/d", "mm/h")),
    "evaporation": ((0.2, 10.0), ("m/d", "in/d", "cm/d")),
}


def refuse_wrong_units(records: Records) -> None:
    for column, record in records.items():
        low, high = (_MEANS | (_YEARLY_MEANS if _has_all_seasons(record) else {})).get(column, (-inf, inf))
        mean = record.values.mean()
        if mean != 0.0 and not low <= mean <= high:
            raise FaultError.of(
                _wrong_unit(record, f"averages {mean:.4g}, which is not believable in{record.unit}")
            )


def doubts(records: Records) -> list[Fault]:
    """Columns without a unit whose values would be most unusual in the one that was assumed."""
    found = []
    for column, record in records.items():
        if (
            column in _USUAL
            and not record.stated_unit
            and _has_all_seasons(record)
            and not record.table.likely
        ):
            (low, high), mean = _USUAL[column][0], record.values.mean()
            if mean != 0.0 and not low <= mean <= high:
                finding = (
                    f"has no unit, and averages {mean:.3g}, where {low:g} to {high:g}{record.unit} is usual"
                )
                found.append(record.whole_fault(finding, _suggestion(record, _explaining_units(record))))
    return found


def _has_all_seasons(record: Record) -> bool:
    return bool((record.dates[-1] - record.dates[0]).days >= 360)


def _explaining_units(record: Record) -> list[str]:
    (low, high), units = _USUAL.get(record.column, ((0.0, 0.0), ()))
    means = {unit: record.read_as(unit, np.array([record.values.mean()])) for unit in units}
    return [unit for unit, mean in means.items() if mean is not None and low <= mean[0] <= high]


def _suggestion(record: Record, units: list[str]) -> str:
    choices = f"It could be in {' or '.join(units)}. " if units else ""
    return f"{choices}Look up its unit, and state it with {setting('units', record.label, '…')}."


def _wrong_unit(record: Record, finding: str) -> Fault:
    units = _explaining_units(record)
    if len(units) == 1:
        return record.in_unit(finding, units[0])
    if record.column == "air_temperature":
        return record.whole_fault(finding, _suggestion(record, units))
    return record.passed_over(finding, _suggestion(record, units))
