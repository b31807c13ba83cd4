"""LOWQM behind the model contract. Each basin is a lake of its own."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pydantic import Field

from calibra.arrays import Floats
from calibra.ensemble.contract import Batch, Lake, Model, Simulator
from calibra.ensemble.declarations import declared_outputs, declared_parameters
from calibra.ensemble.request import Probes, Request
from calibra.ensemble.setting import Setting
from calibra.lanes import Block, Layout, blocks
from calibra.sections import Section
from calibra.tables import Table
from calibra_lakes.lake.events import Removed, by_member
from calibra_lakes.lowqm import ledger
from calibra_lakes.lowqm.forcing import INPUTS, Basin, Forcing
from calibra_lakes.lowqm.measures import ADJUSTABLE, MEASURES, apply
from calibra_lakes.lowqm.outputs import Readings
from calibra_lakes.lowqm.parameters import Parameters
from calibra_lakes.lowqm.stepping import Memory, run


class Options(Section):
    steps_per_day: int = Field(4, ge=1, le=1000)
    """Time steps in a day."""


class Lowqm(Model):
    name = "lowqm"
    summary = "A shallow, mixed lake over two sediment layers: P, N, Si, three algal groups, resuspension"
    reference = (
        "James, R. T., Bierman, V. J., Erickson, M. J. and Hinz, S. C. (2005). The Lake Okeechobee Water "
        "Quality Model (LOWQM) enhancements, calibration, validation and analysis. Lake and Reservoir "
        "Management 21, 231–260."
    )
    parameters = declared_parameters(Parameters)
    outputs = declared_outputs(Readings)
    inputs = INPUTS
    options = Options
    basin_options = Basin

    def load(self, setting: Setting) -> "LowqmLake":
        return LowqmLake(setting)


class LowqmLake(Lake):
    parameters = Lowqm.parameters
    outputs = Lowqm.outputs
    measures, adjustable = MEASURES, ADJUSTABLE

    def __init__(self, setting: Setting) -> None:
        self.basins, self.days = tuple(setting.basins), setting.days
        self._setting, self._accounts = setting, setting.accounts
        self._forcing = [Forcing(name, setting) for name in self.basins]
        self.tables = [table for forcing in self._forcing for table in forcing.tables]
        self.notes = [note for forcing in self._forcing for note in forcing.notes]

    def sources(self, basin: str) -> Sequence[Table]:
        return self._forcing[self.basins.index(basin)].sources

    def bind(self, request: Request, *, in_lanes: bool = True) -> Simulator:
        probes = request.probes(len(self.days))
        # Nothing after the last requested day can matter.
        last_days = {
            int(basin): request.day[request.basin == basin].max() for basin in np.unique(request.basin)
        }

        def simulate(values: Floats) -> Batch:
            slots = request.empty_slots(len(values))
            memory = Memory.allocate(next(blocks(1, in_lanes)))
            for layout in blocks(len(values), in_lanes):
                answers = layout.pack(slots)
                for basin, last_day in last_days.items():
                    self._run(layout, values, basin, int(last_day) + 1, probes, memory, answers)
                slots[layout.rows] = layout.unpack(answers)
            return Batch(slots)

        return simulate

    def budget(self, values: Floats) -> pd.DataFrame:
        layout, frames = next(blocks(1)), []
        probes = Request.points([], [], []).probes(len(self.days))
        for basin, name in enumerate(self.basins):
            memory = Memory.allocate(layout, accounts=self._accounts[-1] + 1)
            removed = self._run(
                layout, values[np.newaxis], basin, len(self.days), probes, memory, layout.zeros(0)
            )
            kg = layout.unpack(memory.pages)[0] * self._forcing[basin].area / 1000.0
            for column, element in enumerate(ledger.ELEMENTS):
                rows = enumerate(ledger.TERMS.items())
                terms = {term: kg[:, row, column] for row, (term, elements) in rows if element in elements}
                terms |= removed.terms(basin, element)
                frames.append(self._setting.budget(name, element, terms, kg[:, ledger.STOCK, column]))
        return pd.concat(frames, ignore_index=True)

    def _run(
        self,
        layout: Layout,
        values: Floats,
        basin: int,
        days: int,
        probes: Probes,
        memory: Memory,
        out: Block,
    ) -> Removed:
        forcing, steps = self._forcing[basin], self._setting.options.steps_per_day
        own, removed = layout.pack(values[:, basin]), Removed(self._setting)
        for resumed, first, last, events in self._setting.measures.stretches(days, basin):
            run(own, forcing.values, resumed, first, last, steps, basin, probes, self._accounts, memory, out)
            for event in events:
                apply(event, by_member(memory.state), by_member(own), forcing.area, removed)
        return removed
