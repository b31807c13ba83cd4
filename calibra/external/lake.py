"""An external program behind the model contract."""

import dataclasses
import datetime
import functools
import math
import time
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.ensemble.contract import Batch, Lake, Simulator
from calibra.ensemble.declarations import Parameter
from calibra.ensemble.function import undeclared
from calibra.ensemble.repeatability import repeat_warnings
from calibra.ensemble.request import Request
from calibra.errors import CalibraError, suggest
from calibra.external.keys import ProgramKeys
from calibra.external.outputs import ANY_DAY
from calibra.external.process import RunError
from calibra.external.program import FAILED_RUNS, Program
from calibra.external.records import Days, Records, as_days
from calibra.external.setup import KEYS, Setup
from calibra.external.templates import Place
from calibra.sections import StudyFile

_STORED_DEPTHS = 40
_QUICK_ENOUGH_TO_REPEAT = 60.0  # s


class ProgramLake(Lake):
    """One run of the program for each member, whatever the number of basins."""

    batch_size = 1
    trial_runs = 4

    def __init__(
        self,
        study: StudyFile,
        keys: ProgramKeys,
        span: tuple[datetime.date | None, datetime.date | None],
        basins: tuple[str, ...],
        names: Collection[str],
    ) -> None:
        setup = Setup.read(study, keys)
        self._study, self._span = study, span
        self._program = Program(keys, setup, study.path.parent / FAILED_RUNS, Path.cwd())
        self.basins, self.files = basins, setup.files
        self.parameters = _parameters(study, setup, basins, names)
        columns = [parameter.name for parameter in self.parameters]
        self._cells = {
            place: (basins.index(place.basin) if place.basin else 0, columns.index(place.name))
            for place in sorted({blank.place for _, blank in setup.blanks()})
        }

    def defaults(self) -> Floats:
        values = super().defaults().reshape(len(self.basins), -1)
        for place, value in self._program.setup.originals.items():
            values[self._cells[place]] = value
        return values

    def discover(self, members: Floats) -> None:
        """Takes the outputs, days and depths from the first of these members that runs."""
        causes = []
        for member in members:
            try:
                started = time.monotonic()
                first = self._program.run(self._values(member), self._learn)
                break
            except RunError as failure:
                causes.append(str(failure))
        else:
            raise CalibraError(f"the model failed in each of {len(causes)} trial runs: {causes[0]}")
        if time.monotonic() - started < _QUICK_ENOUGH_TO_REPEAT:
            second: Floats | str
            try:
                second = self._program.run(self._values(member), self._every_output)
            except RunError as failure:
                second = str(failure)
            self.warnings = repeat_warnings([output.name for output in self.outputs], first, second)

    def depths(self, basin: str) -> Floats:
        deepest = self._deepest[self.basins.index(basin)]
        steps = (step * 10.0**power for power in range(-1, 9) for step in (1, 2, 5))
        step = next(step for step in steps if deepest / step <= _STORED_DEPTHS)
        return np.round(step * np.arange(math.floor(deepest / step + 1e-6) + 1), 1)

    def bind(self, request: Request, *, in_lanes: bool = True) -> Simulator:
        return functools.partial(self._simulate, request)

    def _simulate(self, request: Request, members: Floats) -> Batch:
        slots, failures = np.full((len(members), request.size), np.nan), {}
        for row, member in enumerate(members):
            try:
                slots[row] = self._program.run(self._values(member), functools.partial(self._answer, request))
            except RunError as failure:
                failures[row] = str(failure)
        return Batch(slots, failures)

    def _values(self, member: Floats) -> dict[Place, float]:
        return {place: float(member[cell]) for place, cell in self._cells.items()}

    def _by_place(self, written: Sequence[Records]) -> dict[tuple[int, str], Records]:
        """By basin and name. Basins that the study does not have are passed over."""
        spellings = {name.casefold(): index for index, name in enumerate(self.basins)}
        only_one = len(self.basins) == 1 and len({records.basin for records in written} - {""}) <= 1
        placed: dict[tuple[int, str], Records] = {}
        for records in written:
            name = records.output.name
            if not records.basin and len(self.basins) > 1:
                raise RunError(f'{name} is of no named basin. Add a basin column, or basin = "…" in outputs')
            basin = 0 if only_one else spellings.get(records.basin.casefold())
            if basin is not None and placed.setdefault((basin, name), records) is not records:
                raise RunError(f'two outputs give {name}. Pass one over with columns = {{ its_name = "" }}')
        return placed

    def _learn(self, written: Sequence[Records]) -> Floats:
        placed = self._by_place(written)
        for index, basin in enumerate(self.basins):
            if not any(own == index for own, _ in placed):
                named = {records.basin for records in written}
                raise RunError(
                    f"the output has nothing for the basin '{basin}'. {suggest(basin, named)[:-1]}"
                )
        self.dated = any(records.days is not ANY_DAY for records in written)
        if self.dated and any(records.days is ANY_DAY for records in written):
            raise RunError("one output has dates and another has none. Give both dates, or read only one")
        self._expected = {key: self._within_span(records.sound_days) for key, records in placed.items()}
        days = np.unique(np.concatenate(list(self._expected.values())))
        if not len(days):
            raise RunError(f"the output has no finite value{' from start to end' * any(self._span)}")
        self.days = pd.DatetimeIndex(days.astype("datetime64[us]"))
        self.outputs = tuple({records.output.name: records.output for records in placed.values()}.values())
        self._deepest = [
            max(records.deepest for (own, _), records in placed.items() if own == index)
            for index in range(len(self.basins))
        ]
        names = ", ".join(f"{output.name}{' by depth' * output.by_depth}" for output in self.outputs)
        means = " A sample is matched to the mean of its day's records." * self.dated
        self.notes = [f"The program gives {names}.{means}"]
        return self._every_output(written)

    def _every_output(self, written: Sequence[Records]) -> Floats:
        """Days × basins × outputs."""
        grid = np.indices((len(self.days), len(self.basins), len(self.outputs)))
        return self._answer(Request.points(*grid), written).reshape(grid.shape[1:])

    def _within_span(self, days: Days) -> Days:
        start, end = self._span if self.dated else (None, None)
        days = days[days >= np.datetime64(start)] if start else days
        return days[days <= np.datetime64(end)] if end else days

    def _answer(self, request: Request, written: Sequence[Records]) -> Floats:
        placed, days = self._by_place(written), as_days(self.days)[request.day]
        names, readings = [output.name for output in self.outputs], np.full(len(days), np.nan)
        for (basin, name), expected in self._expected.items():
            records = placed.get((basin, name))
            if records is None:
                raise RunError(f"the output has no {name}, unlike that of the first run")
            if len(lacking := np.setdiff1d(expected, records.sound_days)):
                when = f" on {len(lacking):,} of {len(expected):,} days, from {lacking[0]}" * self.dated
                raise RunError(f"{name} is missing or not finite{when}")
            own = (request.basin == basin) & (request.output == names.index(name))
            readings[own] = records.read(days[own], request.top[own], request.bottom[own])
        # Each reading stands as a day of its own, so that the request can sum them into its slots.
        first = np.zeros_like(request.day)
        flat = dataclasses.replace(request, day=np.arange(len(days)), basin=first, output=first)
        return flat.answer(readings[np.newaxis, :, np.newaxis])


def _parameters(
    study: StudyFile, setup: Setup, basins: tuple[str, ...], names: Collection[str]
) -> tuple[Parameter, ...]:
    """The study's parameters, and those that a namelist gives a value. Each must reach the program."""
    used: dict[str, set[str]] = {name: set() for name in (*names, *(p.name for p in setup.originals))}
    for where, (place, *_) in setup.blanks():
        if place.name not in used:
            cause = f"{where} asks for '{place.name}', which is not here. {suggest(place.name, used)}"
            raise study.error(cause, "parameters")
        if place.basin and place.basin not in basins:
            cause = f"{where} names the basin '{place.basin}'. {suggest(place.basin, basins)}"
            raise study.error(cause, *KEYS)
        used[place.name].add(place.basin)
    for name, own in used.items():
        if not own:
            cause = f"the program never gets it. Write {{{{{name}}}}} in a template, or list it in namelists."
            raise study.error(cause, "parameters", name)
        if own != {""} and own != set(basins):
            cause = f"write {name} either without a basin, or as {name}[BASIN] for every basin."
            raise study.error(cause, *KEYS)
    return tuple(
        dataclasses.replace(
            undeclared(name), default=setup.originals.get(Place(name), math.nan), per_basin=own != {""}
        )
        for name, own in used.items()
    )
