"""Looks for forcing that cannot be true, on the days that are simulated. Nothing is changed."""

from collections.abc import Iterable
from dataclasses import replace

from calibra.tables import Table
from calibra.tables.faults import Fault
from calibra_lakes.lake.checks import air, rain, sensors, sunshine, units
from calibra_lakes.lake.checks.record import Records


def weather_faults(records: Records, latitude: float | None) -> list[Fault]:
    return [
        *sunshine.faults(records, latitude),
        *rain.faults(records),
        *sensors.faults(records),
        *air.faults(records),
        *units.doubts(records),
    ]


def with_faults(table: Table, faults: Iterable[Fault]) -> Table:
    """The table, warning of those faults that are of its files."""
    own = [fault for fault in faults if fault.file in (table.name, *table.origins.values())]
    new = tuple({str(fault): fault for fault in own}.values())
    return replace(table, faults=(*table.faults, *new), warnings=(*table.warnings, *map(str, new)))
