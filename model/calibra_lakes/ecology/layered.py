"""A column's parts put together as one program, and a run of it through a network of basins."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.ensemble.request import Probes
from calibra.ensemble.setting import Setting
from calibra.lanes import Block, Layout, Real
from calibra.lanes.formulas import Table, index
from calibra.lanes.programs import Program
from calibra.lanes.statements import Loop, Statement, When
from calibra_lakes.ecology import column as at
from calibra_lakes.ecology import days
from calibra_lakes.ecology.column import (
    BASIN,
    BED_AREA,
    BOTTOM,
    CELL,
    FIRST,
    LAST,
    TOP,
    WATER,
    Column,
    upward,
)
from calibra_lakes.ecology.declarations import Pool, elements_of, value_of
from calibra_lakes.ecology.ledger import Flux
from calibra_lakes.ecology.run import Run, by_member
from calibra_lakes.lake import transport
from calibra_lakes.lake.handover import Conditions, Water

STREAM, _PHASE = index("stream"), index("phase")
_SOURCES, _FIELD = "sources", Table("field", 1)
_BEYOND = {"inflow": "inflows", "from_upstream": "upstream", "outflow": "outflow", "exchange": "neighbours"}


class LayeredModel:
    def __init__(
        self,
        column: Column,
        inflow: Any,
        with_inflow: Sequence[Statement],
        dawn: Sequence[Statement],
        step: Sequence[Statement],
        readings: Sequence[tuple[int, Real]],
    ) -> None:
        """`inflow` has the columns of the stream STREAM by name, and `readings` each output's place and
        value.
        """
        self.column, self.places = column, np.array([place for place, _ in readings], np.int64)
        sources, beyond = Table(_SOURCES, len(column.carried)), WATER.first[BASIN + 1]
        brought = {
            sources[STREAM, n]: pool.brought(column.p, inflow) for n, pool in enumerate(column.carried)
        }
        streams = Loop(STREAM, FIRST, LAST, [When(WATER.receiver[STREAM] == BASIN, [brought, *with_inflow])])
        initial = {
            place: {
                column.at(one): value_of(one.initial, column.p) for one in column.pools if one.place == place
            }
            for place in ("water", "bed")
        }
        daily, steps = column.day(step)
        phases: dict[int, Sequence[Statement]] = {
            days.ADVANCE: [steps],
            days.DAWN: [*daily, *dawn],
            days.BEFORE_FLOWS: [streams, column.before_flows(beyond)],
            days.READ: [When(number == FIRST, _read(*reading)) for number, reading in enumerate(readings)],
            days.START: [upward(initial["water"]), Loop(CELL, BOTTOM, beyond, [initial["bed"]])],
        }
        arguments = [_PHASE, at.DAY, BASIN, BOTTOM, TOP, at.STEPS, FIRST, LAST, at.CELL_ROW, at.BASIN_ROW]
        self.program = Program(arguments, [When(phase == _PHASE, body) for phase, body in phases.items()])


def _read(place: int, value: Real) -> list[Statement]:
    if place == days.OVER_DAY:
        return [{_FIELD[TOP]: value}]
    between_walls = (
        [When(BED_AREA == 0.0, [{_FIELD[CELL]: _FIELD[CELL - 1]}])] if place == days.ON_BED else []
    )
    return [upward({_FIELD[CELL]: value}, *between_walls)]


class Surroundings(NamedTuple):
    """What a run is given."""

    setting: Setting
    water: Water
    steps: int
    tables: Mapping[str, NDArray[Any]]
    """The model's own, by name."""


class LayeredRun(Run):
    def __init__(
        self,
        model: LayeredModel,
        given: Surroundings,
        conditions: Conditions,
        layout: Layout,
        values: Floats,
        probes: Probes,
        needed: NDArray[np.bool_],
        slots: Block,
    ) -> None:
        column, water = model.column, given.water
        super().__init__(given.setting, layout, column.parameters, values)
        self.pools, self._column, self._water, self._conditions = column.pools, column, water, conditions
        cells, basins, carried = len(water.floor), len(water.order), len(column.carried)
        self._tables = (
            {table.name: layout.zeros(cells + 1, table.width) for table in (*column.by_cell, _FIELD)}
            | {table.name: layout.zeros(basins, table.width) for table in column.by_basin}
            | {_SOURCES: layout.zeros(len(water.receiver), carried), "values": self.values}
            | {"sunlight": layout.zeros(basins, given.steps), "lowest": np.zeros(1, np.int64)}
            | {f"water.{name}": array for name, array in water._asdict().items()}
            | {"water.floor_area": np.append(water.floor_area, 0.0)}
            | {f"conditions.{name}": array for name, array in conditions._asdict().items()}
            | dict(given.tables)
        )
        self._linked = model.program.link(self._tables)
        addresses = self._linked.addresses
        self._task = days.Task(
            addresses, given.steps, carried, len(column.mixed), model.places, probes, needed
        )
        self._memory = days.Memory(
            self._tables["water"],
            self._tables[_SOURCES],
            layout.zeros(transport.WORK_ROWS, cells),
            layout.zeros(basins, len(transport.TERMS), carried),
            self._tables[_FIELD.name].reshape(-1),
            slots,
        )
        for basin in range(basins):
            wet = water.first[basin], water.top_before[0, basin]
            self._linked(days.START, 0, basin, *wet, given.steps, 0, 0, 0, basin)

    def advance(self, first: int, last: int) -> None:
        days.run_days(self._task, self._memory, self._water, self._conditions, first, last)

    def _cells(self, basin: int) -> slice:
        return slice(*self._water.first[basin : basin + 2])

    def state(self, pool: Pool, basin: int) -> Floats:
        table = self._column.table_of(pool)
        return by_member(self._tables[table.name])[self._cells(basin), table.columns[pool]]

    def extent(self, pool: Pool, basin: int, day: int) -> Floats:
        water = self._water
        volume = water.volume[day - 1] if day else water.volume_before[0]
        extents = {"water": volume, "bed": water.bed_area}.get(pool.place, np.ones(len(volume)))
        return np.asarray(extents[self._cells(basin), None])

    def take_booked(self) -> Iterator[tuple[Flux, Floats]]:
        ledger, basins = self._column.ledger, range(len(self._water.order))
        assert ledger is not None
        flows, booked = by_member(self._memory.flows), by_member(self._tables[ledger.table.name])
        for number, term in enumerate(transport.TERMS):
            for position, pool in enumerate(self._column.carried):
                for element in elements_of([pool]):
                    content = [np.ravel(pool.holds(element, self.parameters(basin)))[0] for basin in basins]
                    grams = flows[:, number, position, 0] * content
                    if term == "outflow":
                        yield Flux(element, term, pool.account, _BEYOND[term]), -grams
                    else:
                        yield Flux(element, term, _BEYOND[term], pool.account), grams
        yield from ledger.read(booked[..., 0])
        flows[:], booked[:] = 0.0, 0.0
