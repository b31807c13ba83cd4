"""A user's own Python function as a model."""

import functools
import inspect
import math
import sys
import traceback
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.ensemble.contract import Batch, Lake, Simulator
from calibra.ensemble.declarations import Output, Parameter
from calibra.ensemble.request import Request
from calibra.errors import CalibraError, suggest
from calibra.sections import StudyFile
from calibra.tables import QUANTITIES

_ANY_DAY = pd.DatetimeIndex(["2000-01-01"])
_FORMS = "a number, a dict of numbers, or a DataFrame indexed by date"


def undeclared(name: str) -> Parameter:
    """A parameter of which only the study knows anything."""
    return Parameter("", "", math.nan, math.nan, math.nan, limits=(-math.inf, math.inf), name=name)


@dataclass(frozen=True)
class UserFunction:
    """Holds the source, so that every worker runs the text that was hashed."""

    path: Path
    source: bytes
    name: str

    @classmethod
    def read(cls, study: StudyFile, reference: str) -> Self:
        file, _, name = reference.rpartition(":")
        if not file or not name.isidentifier():
            raise study.error(f'write it as "file.py:name", not "{reference}".', "model", "function")
        path = study.path.parent / file
        try:
            function = cls(path.resolve(), path.read_bytes(), name)
        except OSError as problem:
            raise study.error(f"{path} cannot be read: {problem.strerror}.", "model", "function") from None
        _import(function)
        return function

    def cause(self, problem: BaseException) -> str:
        frames = [
            frame for frame in traceback.extract_tb(problem.__traceback__) if frame.filename == str(self.path)
        ]
        place = f"{self.path.name}, line {frames[-1].lineno}" if frames else self.path.name
        return f"{place}: {type(problem).__name__}: {problem}"


@functools.cache
def _import(function: UserFunction) -> tuple[Callable[..., Any], bool]:
    """The function, and whether it takes the basin's name. Modules beside its file can be imported."""
    module = types.ModuleType(f"_calibra_user_{abs(hash(function)):x}")
    module.__file__ = str(function.path)
    sys.modules[module.__name__] = module
    if str(function.path.parent) not in sys.path:
        sys.path.append(str(function.path.parent))
    try:
        exec(compile(function.source, function.path, "exec"), vars(module))
    except (Exception, SystemExit) as problem:
        raise CalibraError(f"the model's file cannot be imported: {function.cause(problem)}") from None
    found = getattr(module, function.name, None)
    if not callable(found):
        known = [name for name, value in vars(module).items() if inspect.isfunction(value)]
        raise CalibraError(
            f"{function.path} has no function '{function.name}'. {suggest(function.name, known)}"
        )
    return found, "basin" in inspect.signature(found).parameters


class _Answer(NamedTuple):
    dates: pd.DatetimeIndex
    names: list[str]
    values: Floats


def _tidy(returned: Any) -> _Answer:
    if isinstance(returned, pd.Series):
        dated = not all(isinstance(label, str) and label.isidentifier() for label in returned.index)
        returned = returned.to_frame(returned.name or "value") if dated else returned.to_dict()
    if isinstance(returned, pd.DataFrame):
        frame = returned.set_index("date") if "date" in returned.columns else returned
        names = [str(column) for column in frame.columns]
        return _Answer(_dates(frame.index), names, frame.to_numpy(np.float64))
    numbers = returned if isinstance(returned, Mapping) else {"value": returned}
    for value in numbers.values():
        if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biuf":
            raise TypeError(f"the function must return {_FORMS}, not {type(value).__name__}")
    row = [np.asarray(value, np.float64).item() for value in numbers.values()]
    return _Answer(_ANY_DAY, [str(name) for name in numbers], np.array([row]))


def _dates(index: pd.Index) -> pd.DatetimeIndex:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        if pd.api.types.is_numeric_dtype(index):
            raise TypeError("the DataFrame must be indexed by date, not by numbers")
        index = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
    return index if index.tz is None else index.tz_localize(None)


class FunctionLake(Lake):
    """Calls the function once for each basin, or once for all when nothing tells them apart."""

    batch_size = 1
    releases_gil = False
    trial_runs = 17

    def __init__(
        self, function: UserFunction, basins: tuple[str, ...], parameters: tuple[Parameter, ...]
    ) -> None:
        self._function, self.basins, self.parameters = function, basins, parameters
        self.files = [function.path]

    def discover(self, members: Floats) -> None:
        """Takes the outputs and dates from the first of these members that runs."""
        causes = []
        for member in members:
            try:
                answer = self._call(member[0], self.basins[0])
                break
            except (Exception, SystemExit) as problem:
                causes.append(self._function.cause(problem))
        else:
            raise CalibraError(f"the model failed in each of {len(causes)} trial runs: {causes[0]}")
        if not answer.values.size or not answer.dates.is_unique or len(set(answer.names)) < len(answer.names):
            raise CalibraError(f"{self._function.path}: the result is empty, or repeats a date or a name.")
        self.dated = answer.dates is not _ANY_DAY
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

    def positions(self, dates: pd.DatetimeIndex) -> NDArray[np.intp]:
        return super().positions(dates) if self._daily else self.days.get_indexer(dates)

    def bind(self, request: Request, *, in_lanes: bool = True) -> Simulator:
        return functools.partial(self._simulate, request)

    def _simulate(self, request: Request, members: Floats) -> Batch:
        slots, failures = np.full((len(members), request.size), np.nan), {}
        for row, member in enumerate(members):
            try:
                slots[row] = request.answer(self._fields(member))
            except (Exception, SystemExit) as problem:
                failures[row] = self._function.cause(problem)
        return Batch(slots, failures)

    def _fields(self, member: Floats) -> Floats:
        """Basins × days × outputs."""
        if not _import(self._function)[1] and (member == member[0]).all():
            field = self._aligned(self._call(member[0], self.basins[0]))
            return np.broadcast_to(field, (len(self.basins), *field.shape))
        return np.array([self._aligned(self._call(*pair)) for pair in zip(member, self.basins, strict=True)])

    def _call(self, values: Floats, basin: str) -> _Answer:
        function, takes_basin = _import(self._function)
        named = dict(zip((parameter.name for parameter in self.parameters), values.tolist(), strict=True))
        return _tidy(function(named, basin=basin) if takes_basin else function(named))

    def _aligned(self, answer: _Answer) -> Floats:
        if answer.names == self._names and answer.dates.equals(self._times):
            return answer.values
        if sorted(answer.names) != sorted(self._names) or not answer.dates.sort_values().equals(self._times):
            raise ValueError("the result has other names or dates than that of the first run")
        columns = [answer.names.index(name) for name in self._names]
        return np.asarray(answer.values[answer.dates.argsort()][:, columns])
