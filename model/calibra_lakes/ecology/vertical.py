"""Mixing, sinking and the escape of gases, solved together and implicitly in each basin's column."""

from collections.abc import Mapping
from typing import Any

from calibra.lanes import Real, minimum
from calibra.lanes.statements import Assignment, Loop, Statement
from calibra_lakes.ecology.column import (
    BASIN,
    BOTTOM,
    CELL,
    CELL_ROW,
    STEP,
    SURFACE_AREA,
    TOP,
    WATER,
    WEATHER,
    Column,
    falling,
    upward,
)
from calibra_lakes.ecology.declarations import Pool, transfer, value_of
from calibra_lakes.ecology.sediment import FALLING, SETTLED
from calibra_lakes.lake.tridiagonal import Eliminated, eliminate

_WETTED = WATER.sediment_area[CELL_ROW + CELL]  # m²


def _arriving(column: Column, speed: Real) -> Any:
    """The m³ whose content comes down through the cell's upper face in a step."""
    return column.cells[CELL, "mixed"] + (STEP * WATER.floor_area[CELL + 1]) * speed


def factorise(column: Column, venting: Mapping[Pool, Real]) -> list[Statement]:
    """The day's elimination, from the bottom up. `venting` is in m/d through the surface.

    Only the pivots are stored, one for each speed, so that a basin's steps fit the processor's nearest cache.
    """
    mixed, volume = column.cells[CELL, "mixed"], WATER.volume[CELL_ROW + CELL]
    start: Assignment = {}
    rows: Assignment = {}
    for speed in dict.fromkeys(value_of(pool.sinks, column.p) for pool in column.mixed):
        below, kept = column.basins[BASIN, ("below", speed)], volume + (STEP * _WETTED) * speed
        node, so_far = eliminate(Eliminated(below, 0.0), kept, mixed, _arriving(column, speed), 0.0)
        start[below] = 0.0
        rows |= {column.cells[CELL, ("pivot", speed)]: node.per_pivot, below: so_far.diagonal}
    vented = STEP * SURFACE_AREA * column.cells[TOP, ("pivot", 0.0)]
    retained = {column.basins[BASIN, pool]: 1.0 / (1.0 + vented * speed) for pool, speed in venting.items()}
    return [start, upward({mixed: STEP * WEATHER.mixing[CELL_ROW + CELL]}, rows), retained]


def mix_and_sink(column: Column, venting: Mapping[Pool, Real]) -> list[Statement]:
    """One step. A seed stays where it is, so that sinking cannot take a pool below it."""
    speeds = {pool: value_of(pool.sinks, column.p) for pool in column.mixed}

    def forward(cell: Any) -> Assignment:
        assignment = {}
        for pool, speed in speeds.items():
            moving = place = column.at(pool, cell)
            if pool.seeded:
                assignment[column.cells[cell, pool]] = seed = minimum(place, pool.floor)
                moving = place - seed
            content = WATER.volume[CELL_ROW + cell] * moving
            if cell is not BOTTOM:
                content += column.cells[cell - 1, "mixed"] * column.at(pool, cell - 1)
            assignment[place] = content * column.cells[cell, ("pivot", speed)]
        return assignment

    vented = {column.at(pool, TOP): column.at(pool, TOP) * column.basins[BASIN, pool] for pool in venting}
    backward = {
        column.at(pool): column.at(pool)
        + column.cells[CELL, ("pivot", speed)] * _arriving(column, speed) * column.at(pool, CELL + 1)
        for pool, speed in speeds.items()
    }
    box, sinking = column.box(), [pool for pool in speeds if pool.sinks]
    box.react(
        [
            transfer("settling", one, _landing(one), speeds[one] * box[one] * _WETTED, "falling")
            for one in sinking
        ]
    )
    for pool in speeds:  # the solution has taken what settles already
        box[pool] = column.at(pool) + (column.cells[CELL, pool] if pool.seeded else 0.0)
    return [
        forward(BOTTOM),
        upward(forward(CELL), lowest=BOTTOM + 1),
        vented,
        Loop(CELL, BOTTOM, TOP, [backward], backwards=True),
        upward(column.stored(box)),
    ]


def _landing(pool: Pool) -> Pool:
    end = pool.settles_to or SETTLED
    return FALLING if end is SETTLED else falling(end) if end.place == "bed" else end
