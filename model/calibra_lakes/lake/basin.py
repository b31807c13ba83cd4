"""Reads the tables of one basin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.ensemble.setting import Setting
from calibra.tables import (
    QUANTITIES,
    Quantity,
    Table,
    read_hypsography,
    read_inflows,
    read_observations,
    read_series,
)
from calibra.tables.faults import Fault
from calibra_lakes.lake.checks.record import Record
from calibra_lakes.lake.checks.water import flow_faults
from calibra_lakes.lake.handover import DAY
from calibra_lakes.lake.keys import BasinOptions
from calibra_lakes.lake.profiles import Profiles, interpolate_profiles
from calibra_lakes.lake.shape import Shape
from calibra_lakes.lake.weather import COLUMNS, Weather, WeatherReader, has_values


@dataclass(frozen=True)
class Stream:
    table: Table
    discharge: Floats
    """m³ in each day."""
    temperature: Floats
    """°C by day."""


@dataclass(frozen=True)
class Basin:
    shape: Shape
    latitude: float
    weather: Weather
    evaporation: Floats
    """m in each day."""
    profiles: Profiles | None
    streams: tuple[Stream, ...]
    released: Floats
    """The given outflow, m³ in each day."""
    circulated: tuple[Floats, ...]
    """By each mixer, m³ in each day."""
    tables: tuple[Table, ...]
    notes: tuple[str, ...]
    faults: tuple[Fault, ...]
    losses: Table | None
    """The table that lowers the level: the outflow, or else the weather."""


def read_basin(setting: Setting, name: str, chemistry: Sequence[Quantity]) -> Basin:
    keys: BasinOptions = setting.basins[name]
    flow, temperature = QUANTITIES["flow"], QUANTITIES["temperature"]
    hypsography = read_hypsography(keys.hypsography) if keys.hypsography else None
    station = read_series(keys.weather, [QUANTITIES[column] for column in COLUMNS]) if keys.weather else None
    chain = read_observations(keys.profiles) if keys.profiles else None
    outflow = read_series(keys.outflow, [flow]) if keys.outflow else None
    schedules = [read_series(mixer.schedule, [flow]) for mixer in keys.mixers]
    gauges = [
        Record(table, file, "flow", setting.days)
        for file in keys.inflows
        for table in read_inflows(file, [flow, temperature, *chemistry])
    ]
    inflows = [gauge.table for gauge in gauges]

    profiles = interpolate_profiles(setting, name, chain) if chain else None
    surface = profiles.temperature[:, 0] if profiles else None
    reader = WeatherReader(setting, name, station)
    weather = reader.read(surface)
    evaporation = reader.evaporation(weather)
    notes = [profiles.note, *reader.notes] if profiles else reader.notes
    if hypsography is None:
        notes.append("The shape is derived from the area and the depths.")
    ungauged = _stream_temperature(weather) if surface is None else surface
    origin = "the past week's air temperature" if surface is None else "that of the lake's surface"
    streams = []
    for table in inflows:
        if has_values(table, "temperature"):
            warmth = setting.forcing(table, "temperature")
        else:
            warmth = ungauged
            notes.append(f"The temperature of {table.name} is derived from {origin}.")
        if warmth.min() < 0.0:
            notes.append(
                f"{table.name} is below 0 °C on {np.sum(warmth < 0.0)} days, and is then taken as 0 °C."
            )
        streams.append(Stream(table, _discharge(setting, table, name, "inflows"), np.maximum(warmth, 0.0)))
    shape = Shape.from_table(hypsography) if hypsography else _shape_from_figures(keys)
    return Basin(
        shape=shape,
        latitude=reader.latitude,
        weather=weather,
        evaporation=evaporation,
        profiles=profiles,
        streams=tuple(streams),
        released=_discharge(setting, outflow, name, "outflow") if outflow else np.zeros(len(setting.days)),
        circulated=tuple(_discharge(setting, table, name, "mixers") for table in schedules),
        tables=tuple(
            table for table in (hypsography, station, chain, outflow, *inflows, *schedules) if table
        ),
        notes=tuple(dict.fromkeys(notes)),
        faults=(*reader.faults, *flow_faults(gauges, float(shape.volume_at(0.0)), name)),
        losses=outflow or station,
    )


def _shape_from_figures(keys: BasinOptions) -> Shape:
    assert keys.area and keys.mean_depth
    return Shape.from_figures(keys.area, keys.mean_depth, keys.max_depth or keys.mean_depth)


def _discharge(setting: Setting, table: Table, name: str, key: str) -> Floats:
    flow = setting.forcing(table, "flow")
    if flow.min() < 0.0:
        day = setting.days[int(flow.argmin())]
        cause = f"{table.name} has a negative flow on {day:%Y-%m-%d}. Give 0 or more."
        raise setting.file.error(cause, "basins", name, key)
    return flow * DAY


def _stream_temperature(weather: Weather) -> Floats:
    smoothed = pd.Series(weather.air_temperature.mean(axis=1)).ewm(span=7).mean()
    return smoothed.clip(lower=0.0).to_numpy(float)
