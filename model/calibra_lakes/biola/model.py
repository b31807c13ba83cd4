"""BIOLA behind the model contract."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.ensemble.contract import Batch, Lake, Model, Simulator
from calibra.ensemble.declarations import Parameter
from calibra.ensemble.request import Request
from calibra.ensemble.setting import Setting
from calibra.lanes import Block, Layout, blocks
from calibra.tables import Table
from calibra_lakes.biola import inputs, measures, outputs
from calibra_lakes.biola.assembly import read_setup
from calibra_lakes.biola.bed import Sediment
from calibra_lakes.biola.budget import basin_budget
from calibra_lakes.biola.formulations import Formulations
from calibra_lakes.biola.keys import BasinKeys, Options
from calibra_lakes.biola.memory import Memory, allocate_column, allocate_memory
from calibra_lakes.biola.parameters import PARAMETERS
from calibra_lakes.biola.sediment import coupling
from calibra_lakes.biola.sets import SETS, USUAL, SetName
from calibra_lakes.biola.sharing import SharedPhysics
from calibra_lakes.biola.starter import STARTER
from calibra_lakes.biola.stepping import Task, compiled
from calibra_lakes.lake.events import Removed
from calibra_lakes.lake.handover import Water
from calibra_lakes.lake.site import INPUTS, load_site
from calibra_lakes.physics import parameters as physics
from calibra_lakes.switch.coupling import SEDIMENT as SWITCH

_SEDIMENTS: dict[str, Sediment] = {
    "one-layer": coupling.SEDIMENT,
    "two-layer": coupling.SEDIMENT,
    "switch": SWITCH,
}


def _parameters(named: SetName, sediment: Sediment) -> tuple[Parameter, ...]:
    """A named set speaks only of the water column and of BIOLA's own sediment."""
    applied = SETS[named].applied_to
    in_bed = map(applied, sediment.parameters) if sediment is coupling.SEDIMENT else sediment.parameters
    return (*map(applied, PARAMETERS), *in_bed, *physics.PARAMETERS)


class Biola(Model):
    name = "biola"
    summary = "Nutrients, oxygen, plankton, fish, plants and sediment in a network of layered basins"
    reference = (
        "Pers, B. C. (2002). Model description of BIOLA, a biogeochemical lake model. SMHI Reports "
        "Hydrology 16. Ahlkrona, M. (2002). Phosphorus in a biogeochemical lake model. SMHI Reports "
        "Hydrology 17."
    )
    parameters = _parameters(USUAL, coupling.SEDIMENT)
    outputs = (*outputs.OUTPUTS, *coupling.SEDIMENT.outputs)
    inputs = (*INPUTS, *inputs.INPUTS)
    options = Options
    basin_options = BasinKeys
    starter = STARTER

    def load(self, setting: Setting) -> "BiolaLake":
        return BiolaLake(setting)


class BiolaLake(Lake):
    def __init__(self, setting: Setting) -> None:
        options: Options = setting.options
        named = SETS[options.parameter_set]
        self._setting, self._site = setting, load_site(setting, chemistry=inputs.CHEMISTRY)
        self._physics = SharedPhysics(self._site)
        self._sediment = _SEDIMENTS[options.sediment or named.sediment]
        self._formulations = Formulations(
            options.temperature, options.light, options.limitation, options.grazing
        )

        self.basins, self.days = tuple(self._site.names), setting.days
        self.parameters = _parameters(options.parameter_set, self._sediment)
        self.outputs = (*outputs.OUTPUTS, *self._sediment.outputs)
        self.tables, self.notes = list(self._site.tables), [*self._site.notes, *self._physics.notes]
        self._setup, self._sources = read_setup(setting, self._site, self.tables, self.notes)
        self.measures = measures.representable(self._site, self._setup)
        self.adjustable = measures.adjustable(self._sediment)

    def sources(self, basin: str) -> list[Table]:
        return [table for name, table in self._sources if name == basin]

    def depths(self, basin: str) -> Floats:
        return self._site.depths(basin)

    def bind(self, request: Request, *, in_lanes: bool = True) -> Simulator:
        # Nothing after the last requested day can matter, and no year needs an account of its own.
        days = int(request.day.max(initial=-1)) + 1
        needed = _with_their_sources(self._site.water, request.basin)
        task = Task(request.probes(len(self.days)), np.zeros(days, np.int64), needed)

        def simulate(values: Floats) -> Batch:
            slots = request.empty_slots(len(values))
            for layout in blocks(len(values), in_lanes):
                answers = layout.pack(slots)
                self._run(layout, values, task, answers)
                slots[layout.rows] = layout.unpack(answers)
            return Batch(slots)

        return simulate

    def budget(self, values: Floats) -> pd.DataFrame:
        layout, probes = next(blocks(1)), Request.points([], [], []).probes(len(self.days))
        task = Task(probes, self._setting.accounts, np.ones(len(self.basins), bool))
        memory, removed = self._run(layout, values[np.newaxis], task, layout.zeros(0))
        flows, pages = layout.unpack(memory.flows)[0], layout.unpack(memory.pages)[0]
        frames = [
            basin_budget(self._setting, name, flows[:, basin].swapaxes(1, 2), pages[:, basin], removed)
            for basin, name in enumerate(self.basins)
        ]
        return pd.concat([*frames, self._site.water_budget()], ignore_index=True)

    def _run(self, layout: Layout, values: Floats, task: Task, answers: Block) -> tuple[Memory, Removed]:
        ends = np.cumsum([len(PARAMETERS), len(self._sediment.parameters)])
        in_water, in_bed, physical = np.split(values, ends, axis=-1)
        water = self._site.water
        column = allocate_column(layout, water, self._setup, self._sediment.rows, in_water, in_bed)
        memory = allocate_memory(layout, water, outputs.READINGS, task.accounts)
        run = compiled(self._formulations, self._sediment)
        conditions, removed = self._physics.conditions(layout, physical), Removed(self._setting)
        for resumed, first, last, events in self._setting.measures.stretches(len(task.accounts)):
            stretch = task._replace(accounts=task.accounts[:last], first_day=first, resumed=resumed)
            run(column, memory, water, self._setup, conditions, stretch, answers)
            for event in events:
                measures.apply(event, column, water, self._sediment, removed)
        return memory, removed


def _with_their_sources(water: Water, basins: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Marks the given basins, and all whose water can reach them."""
    count = len(water.order)
    needed = np.isin(np.arange(count), basins)
    downstream = water.receiver[-count:]
    for _ in range(count):
        needed |= needed[downstream] & (downstream >= 0)
        needed[water.neighbours[needed[water.neighbours].any(axis=1)]] = True
    return needed
