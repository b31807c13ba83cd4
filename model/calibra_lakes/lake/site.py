"""A study's lake, read and checked: its basins, their water balance, and the weather over them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.ensemble.declarations import Input
from calibra.ensemble.setting import Setting
from calibra.tables import QUANTITIES, Quantity, Table
from calibra.tables.faults import Fault
from calibra_lakes.lake import network
from calibra_lakes.lake.balance import Balance, water_balance
from calibra_lakes.lake.basin import Basin, read_basin
from calibra_lakes.lake.checks import with_faults
from calibra_lakes.lake.checks.water import duration, level_faults
from calibra_lakes.lake.handover import Water
from calibra_lakes.lake.layers import Layers, cut_layers
from calibra_lakes.lake.shape import Shape
from calibra_lakes.lake.weather import COLUMNS

INPUTS = (
    Input("hypsography", "depth", "m"),
    Input("hypsography", "area", "m²"),
    *(Input("weather", column, QUANTITIES[column].unit, note) for column, note in COLUMNS.items()),
    Input("inflows", "flow", "m³/s"),
    Input("inflows", "temperature", "°C", "optional"),
    Input("outflow", "flow", "m³/s"),
    Input("mixers", "flow", "m³/s", "circulated by an aerator or pump"),
    Input("profiles", "temperature", "°C", "by date and depth, in place of simulated temperatures"),
)


@dataclass(frozen=True)
class Site:
    setting: Setting
    basins: tuple[Basin, ...]
    balances: tuple[Balance, ...]
    water: Water
    exchange: Floats
    """Links: the flow each way as the study gives it, m³/s."""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.setting.basins)

    @property
    def shapes(self) -> tuple[Shape, ...]:
        return tuple(basin.shape for basin in self.basins)

    @property
    def streams(self) -> tuple[Table, ...]:
        """The inflows' tables, in the order of `Water`'s sources."""
        return tuple(stream.table for basin in self.basins for stream in basin.streams)

    @cached_property
    def tables(self) -> tuple[Table, ...]:
        """Every table read, with its faults. One that several basins share stands once."""
        read = (table for basin in self.basins for table in basin.tables)
        distinct = {(table.path, table.name, table.notes): table for table in read}
        faults = [fault for index in range(len(self.basins)) for fault in self._faults(index)]
        return tuple(with_faults(table, faults) for table in distinct.values())

    @property
    def notes(self) -> tuple[str, ...]:
        """A note that holds for every basin stands once; the others are led by the basin's name."""
        common = [note for note in self.basins[0].notes if all(note in basin.notes for basin in self.basins)]
        own = [
            f"{name}: {note}"
            for index, name in enumerate(self.names)
            for note in (self._description(index), *self.basins[index].notes)
            if note not in common
        ]
        return (*own, *common)

    def cells(self, basin: int) -> slice:
        return slice(*self.water.first[basin : basin + 2])

    def depths(self, name: str) -> Floats:
        """The depths (m) of the middles of the layers, on the day of the highest level."""
        basin = self.names.index(name)
        thickness = self.water.thickness[self.water.level[:, basin].argmax(), self.cells(basin)]
        downwards = thickness[thickness > 0.0][::-1]
        return np.round(np.cumsum(downwards) - 0.5 * downwards, 3)

    def water_budget(self) -> pd.DataFrame:
        """Rows of budget.csv for the element "water"."""
        accounts = self.setting.accounts
        closing = np.searchsorted(accounts, np.arange(accounts[-1] + 1), side="right")
        frames = []
        for name, basin, balance in zip(self.names, self.basins, self.balances, strict=True):
            streams = sum((stream.discharge for stream in basin.streams), np.zeros(len(accounts)))
            daily = {
                "inflow": streams,
                "from_upstream": balance.inflow - streams,
                "precipitation": balance.rain,
                "evaporation": -balance.evaporation,
                "outflow": -balance.released - balance.spilled,
            }
            terms = {
                term: np.bincount(accounts, 1e3 * volumes).astype(float) for term, volumes in daily.items()
            }
            frames.append(self.setting.budget(name, "water", terms, 1e3 * balance.volume[closing]))
        return pd.concat(frames, ignore_index=True)

    def _faults(self, index: int) -> list[Fault]:
        basin, volume = self.basins[index], self.balances[index].volume
        if basin.losses is None:
            return list(basin.faults)
        depth = basin.shape.height_at(volume) - basin.shape.bottom
        name, released = self.names[index], bool(basin.released.any())
        return [
            *basin.faults,
            *level_faults(name, basin.losses.name, self.setting.days, depth, volume, released=released),
        ]

    def _description(self, basin: int) -> str:
        balance, level = self.balances[basin], np.round(self.water.level[:, basin], 2) + 0.0
        counts = self.water.top[:, basin] - self.water.first[basin] + 1
        layers = f"{counts.min()} to {counts.max()}" if np.ptp(counts) else str(counts[0])
        kind = "Fully mixed" if counts.max() == 1 else f"{layers} layers"
        if self.setting.basins[self.names[basin]].layers == "two":
            kind = f"Two layers that meet at {-self.water.floor[self.water.first[basin] + 1]:.1f} m"
        through = np.mean(balance.released + balance.spilled)
        renewal = (
            f"a residence time of {duration(balance.volume.mean() / through)}" if through else "no outflow"
        )
        span = (
            f"between {level.min():+.2f} and {level.max():+.2f} m" if np.ptp(level) else "that stands still"
        )
        return f"{kind}, {balance.volume.mean():.3g} m³, {renewal}, and a level {span}."


def load_site(setting: Setting, chemistry: Sequence[Quantity] = ()) -> Site:
    """Reads the basins. `chemistry` is what to read from the inflows besides flow and temperature."""
    if not setting.basins:
        raise setting.file.error("the model needs at least one [basins.NAME] table.", "model")
    names, order, drains_to = list(setting.basins), network.flow_order(setting), network.downstream(setting)
    links = network.links(setting)
    basins = tuple(read_basin(setting, name, chemistry) for name in names)
    found: dict[int, Balance] = {}
    for index in order:
        basin = basins[index]
        inflow = sum((stream.discharge for stream in basin.streams), np.zeros(len(setting.days)))
        inflow += sum(above.released + above.spilled for b, above in found.items() if drains_to[b] == index)
        rain = basin.weather.precipitation.mean(axis=1)
        found[index] = water_balance(
            setting, names[index], basin.shape, inflow, basin.released, rain, basin.evaporation
        )
    balances = tuple(found[index] for index in range(len(names)))
    layers = [cut_layers(setting, name, basins[b].shape, balances[b]) for b, name in enumerate(names)]
    water = _join(setting, basins, balances, layers)
    return Site(setting, basins, balances, water, np.array([link.flow for link in links], float))


def _join(
    setting: Setting, basins: Sequence[Basin], balances: Sequence[Balance], layers: Sequence[Layers]
) -> Water:
    def by_cell(field: str) -> Floats:
        return np.ascontiguousarray(np.concatenate([getattr(part, field) for part in layers], axis=-1))

    def by_basin(field: str, parts: Sequence[object] = layers) -> Floats:
        return np.column_stack([getattr(part, field) for part in parts])

    keys, links = list(setting.basins.values()), network.links(setting)
    first = np.cumsum([0] + [len(part.floor) for part in layers])
    top, volume = np.column_stack([part.top for part in layers]) + first[:-1], by_cell("volume")
    streams = [(index, stream.discharge) for index, basin in enumerate(basins) for stream in basin.streams]
    outflows = [balance.released + balance.spilled for balance in balances]
    return Water(
        first=first,
        top=top[1:],
        top_before=top[:-1],
        volume=volume[1:],
        volume_before=volume[:-1],
        level=by_basin("level")[1:],
        surface_area=by_basin("surface_area")[1:],
        thickness=by_cell("thickness")[1:],
        sediment_area=by_cell("sediment_area")[1:],
        floor=by_cell("floor"),
        floor_area=by_cell("floor_area"),
        bed_area=by_cell("bed_area"),
        fine=np.array([basin.layers == "fine" for basin in keys]),
        order=np.array(network.flow_order(setting), np.int64),
        receiver=np.array([index for index, _ in streams] + network.downstream(setting), np.int64),
        discharge=np.column_stack([discharge for _, discharge in streams] + outflows),
        withdrawal=by_cell("withdrawal"),
        rain=by_basin("rain", balances),
        evaporation=by_basin("evaporation", balances),
        neighbours=np.array([link[:2] for link in links], np.int64).reshape(-1, 2),
        sill=np.array([-(keys[one].sill_depth or -basins[one].shape.bottom) for one, *_ in links], float),
    )
