"""The loop over days of a layered model.

It moves the water and answers probes, and a program does the rest.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calibra.ensemble.recording import record
from calibra.ensemble.request import Probes
from calibra.lanes import Block, Real, Reals, as_reals, entry, kernel
from calibra.lanes.programs import call
from calibra_lakes.lake.handover import Conditions, Indices, Water
from calibra_lakes.lake.sampling import sample
from calibra_lakes.lake.transport import carry, keep_in_basin

START, BEFORE_FLOWS, DAWN, ADVANCE, READ = range(5)
"""The phases of a program."""
IN_WATER, ON_BED, OVER_DAY = range(3)
"""Where an output is read. The first two are states at noon."""


class Task(NamedTuple):
    addresses: Indices
    """Of the linked program."""
    steps: int
    carried: int
    """How many of the first pools go with the flow."""
    mixed: int
    """How many of the first pools are in the water."""
    places: Indices
    """Outputs: where each is read."""
    probes: Probes
    needed: NDArray[np.bool_]
    """Basins: whether each can affect what was asked."""


class Memory(NamedTuple):
    water: Block
    """Cells × pools."""
    sources: Block
    work: Block
    flows: Block
    """Basins × `transport.TERMS` × the carried pools, in g."""
    field: Block
    """Cells: the output that was read last."""
    slots: Block


@kernel
def _do(task: Task, water: Water, phase: int, day: int, basin: int, first: int, last: int) -> None:
    rows = day * len(water.floor), day * len(water.order) + basin
    cells = water.first[basin], water.top[day, basin]
    call(task.addresses, (phase, day, basin, cells[0], cells[1], task.steps, first, last, rows[0], rows[1]))


@kernel
def _bed_mean(water: Water, day: int, basin: int, field: Reals) -> Real:
    total, area = 0.0, 0.0
    for cell in range(water.first[basin], water.top[day, basin] + 1):
        total += field[cell] * water.bed_area[cell]
        area += water.bed_area[cell]
    return total * (1.0 / area)


@kernel
def _answer(task: Task, water: Water, day: int, midnight: bool, field: Reals, slots: Reals) -> None:
    probes, held = task.probes, (-1, -1)
    for probe in range(probes.first[day], probes.first[day + 1]):
        basin, output, top = probes.basin[probe], probes.output[probe], probes.top[probe]
        if (task.places[output] == OVER_DAY) != midnight:
            continue
        if basin != held[0] or output != held[1]:
            held = (basin, output)
            _do(task, water, READ, day, basin, output, 0)
        if midnight:
            reading = field[water.top[day, basin]]
        elif task.places[output] == ON_BED and top != top:
            reading = _bed_mean(water, day, basin, field)
        else:
            reading = sample(water, day, basin, field, top, probes.bottom[probe])
        record(slots, probes, probe, reading)


@entry
def run_days(task: Task, memory: Memory, water: Water, conditions: Conditions, first: int, last: int) -> None:
    pools, sources, flows = as_reals(memory.water), as_reals(memory.sources), as_reals(memory.flows)
    placement, exchange = as_reals(conditions.placement), as_reals(conditions.exchange)
    basins, noon = len(water.order), task.steps // 2
    for day in range(first, last):
        for basin in range(basins):
            _do(task, water, BEFORE_FLOWS, day, basin, 0, len(water.receiver) - basins)
        carry(
            water, placement, exchange, day, task.carried, pools, sources, flows, as_reals(memory.work), 0.0
        )
        for swimmer in range(task.carried, task.mixed):
            keep_in_basin(water, day, pools[:, swimmer])
        for half in range(2):
            for basin in range(basins):
                if task.needed[basin]:
                    if half == 0:
                        _do(task, water, DAWN, day, basin, 0, 0)
                    _do(task, water, ADVANCE, day, basin, half * noon, (half + 1) * noon)
            _answer(task, water, day, half == 1, as_reals(memory.field), as_reals(memory.slots))
