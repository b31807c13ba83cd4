"""A user's own Python function as a model."""

import functools
import math
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.ensemble.answers import ANY_DAY, Answer, answer_of_batch, answer_of_one
from calibra.ensemble.contract import Batch, Lake, Simulator
from calibra.ensemble.declarations import Output, Parameter
from calibra.ensemble.repeatability import repeat_warnings, signature
from calibra.ensemble.request import Request
from calibra.ensemble.user_function import FileFunction, Loaded, UserFunction, working_in
from calibra.errors import CalibraError
from calibra.tables import QUANTITIES

_MEMBERS_IN_A_BATCH = 32


def undeclared(name: str) -> Parameter:
    """A parameter of which only the study knows anything."""
    return Parameter("", "", math.nan, math.nan, math.nan, limits=(-math.inf, math.inf), name=name)


class FunctionLake(Lake):
    """Calls the function once for each basin, or once for all when nothing tells them apart."""

    releases_gil = False
    trial_runs = 17

    def __init__(
        self, function: UserFunction, basins: tuple[str, ...], parameters: tuple[Parameter, ...]
    ) -> None:
        self._function, self.basins, self.parameters = function, basins, parameters
        self.batch_size = _MEMBERS_IN_A_BATCH if function.load().takes_batches else 1
        self.portable = function.portable

    def discover(self, members: Floats) -> None:
        """Takes the outputs and dates from the first of these members that runs, and runs that again."""
        causes = []
        with self._function.active() as loaded:
            for member in members:
                try:
                    answer = self._call(loaded, member[:1], self.basins[0])
                    break
                except (Exception, SystemExit) as problem:
                    causes.append(self._function.cause(problem))
            else:
                raise CalibraError(f"the model failed in each of {len(causes)} trial runs: {causes[0]}")
            self._learn(answer)
            self._repeat(loaded, member[0], members[-1, 0], self._aligned(answer), sign=not causes)
        if isinstance(self._function, FileFunction) and loaded.modules:
            self.files = [self._function.main.path]
            self.imported = sorted(filter(Path.is_file, loaded.modules.files - set(self.files)))

    def _learn(self, answer: Answer) -> None:
        if not answer.values.size or not answer.dates.is_unique or len(set(answer.names)) < len(answer.names):
            raise CalibraError(f"{self._function.name}: the result is empty, or repeats a date or a name.")
        if answer.dates.hasnans:
            raise CalibraError(f"{self._function.name}: a row of the result has no date.")
        self.dated = answer.dates is not ANY_DAY
        self._times, self._names = answer.dates.sort_values(), answer.names
        self._daily = self._times.normalize().is_unique
        self.days = self._times.normalize() if self._daily else self._times
        known = {name: QUANTITIES[name] for name in answer.names if name in QUANTITIES}
        self.outputs = tuple(
            Output(name, known[name].description, known[name].unit)
            if name in known
            else Output(name, name, "")
            for name in answer.names
        )

    def _repeat(self, loaded: Loaded, values: Floats, other: Floats, first: Floats, *, sign: bool) -> None:
        """A batched function gets company this time, on which its answer must not depend either."""
        second: Floats | str = ""
        for rows in [[other, values]] * loaded.takes_batches + [[values]]:
            try:
                second = self._aligned(self._call(loaded, np.array(rows), self.basins[0]))[-1:]
                break
            except (Exception, SystemExit) as problem:
                second = self._function.cause(problem)
        self.warnings = repeat_warnings(self._names, first, second)
        self.signature = signature(first) if sign and not self.warnings else []

    def positions(self, dates: pd.DatetimeIndex) -> NDArray[np.intp]:
        return super().positions(dates) if self._daily else self.days.get_indexer(dates)

    def bind(self, request: Request, *, in_lanes: bool = True) -> Simulator:
        return functools.partial(self._simulate, request)

    def _simulate(self, request: Request, members: Floats) -> Batch:
        slots, failures = np.full((len(members), request.size), np.nan), {}
        with self._function.active() as loaded:
            rows = np.arange(len(members))
            pending = [rows] if loaded.takes_batches and len(rows) else list(rows[::-1, np.newaxis])
            while pending:
                rows = pending.pop()
                try:
                    slots[rows] = [request.answer(fields) for fields in self._fields(loaded, members[rows])]
                except (Exception, SystemExit) as problem:
                    if len(rows) == 1:
                        failures[int(rows[0])] = self._function.cause(problem)
                    else:  # only the members that are to blame may fail
                        pending += np.array_split(rows, 2)[::-1]
        return Batch(slots, failures)

    def _fields(self, loaded: Loaded, members: Floats) -> Floats:
        """Members × basins × days × outputs."""
        if not loaded.takes_basin and (members == members[:, :1]).all():
            field = self._aligned(self._call(loaded, members[:, 0], self.basins[0]))[:, np.newaxis]
            return np.broadcast_to(field, (len(members), len(self.basins), *field.shape[2:]))
        answers = (self._call(loaded, members[:, index], basin) for index, basin in enumerate(self.basins))
        return np.stack([self._aligned(answer) for answer in answers], axis=1)

    def _call(self, loaded: Loaded, values: Floats, basin: str) -> Answer:
        """`values` is members × parameters, and one member unless the function takes batches."""
        columns = values.T.copy() if loaded.takes_batches else values[0].tolist()
        named = dict(zip((parameter.name for parameter in self.parameters), columns, strict=True))
        with working_in(loaded.directory):
            returned = loaded.function(named, basin=basin) if loaded.takes_basin else loaded.function(named)
        return answer_of_batch(returned, len(values)) if loaded.takes_batches else answer_of_one(returned)

    def _aligned(self, answer: Answer) -> Floats:
        if answer.names == self._names and answer.dates.equals(self._times):
            return answer.values
        if sorted(answer.names) != sorted(self._names) or not answer.dates.sort_values().equals(self._times):
            raise ValueError("the result has other names or dates than that of the first run")
        columns = [answer.names.index(name) for name in self._names]
        return np.asarray(answer.values[:, answer.dates.argsort()][..., columns])
