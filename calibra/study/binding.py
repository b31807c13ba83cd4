"""From a study's [model] and [basins] to a lake that can be run."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from calibra.ensemble.contract import Lake, Model
from calibra.ensemble.function import FunctionLake, undeclared
from calibra.ensemble.registry import find_model
from calibra.ensemble.setting import Setting
from calibra.ensemble.spin_up import SpunUp
from calibra.ensemble.user_function import FileFunction, GivenFunction
from calibra.errors import CalibraError
from calibra.sections import Section, StudyFile
from calibra.study.model_keys import ModelKeys
from calibra.study.schema import StudyKeys
from calibra.study.space import build_space
from calibra.tables import read_observations


class Binding(NamedTuple):
    name: str
    reference: str
    lake: Lake
    model: Model | None = None
    """With `setting`, what an installed model needs to load the lake again under other conditions."""
    setting: Setting | None = None


def bind_model(file: StudyFile, keys: StudyKeys, observations: Sequence[Any]) -> Binding:
    if "" in keys.basins:
        raise file.error("a basin needs a name.", "basins")
    if "name" not in keys.model:
        return _users_own(file, keys, observations)
    model, span, setting = read_setting(file, keys)
    if span.spin_up is None:
        return Binding(model.name, model.reference, _load(model, setting), model, setting)

    days = setting.days
    after_cycle = days[0] + pd.DateOffset(years=span.spin_up.years)
    if after_cycle > days[-1] + pd.Timedelta(days=1):
        raise file.error("the run is shorter than the years that are to be repeated.", "model", "spin_up")
    cycle = days[days < after_cycle]
    schedule = pd.DatetimeIndex(np.concatenate([np.tile(cycle, span.spin_up.repeats), days]))
    setting = Setting(file, schedule, setting.options, setting.basins, len(schedule) - len(days))
    lake = SpunUp(_load(model, setting), len(cycle), span.spin_up.repeats)
    return Binding(model.name, model.reference, lake, model, setting)


def read_setting(file: StudyFile, keys: StudyKeys) -> tuple[Model, ModelKeys, Setting]:
    """Of an installed model. No table is read yet."""
    common = {key: value for key, value in keys.model.items() if key in ModelKeys.model_fields}
    own = {key: value for key, value in keys.model.items() if key not in common}
    try:
        model = find_model(str(common["name"]))
    except CalibraError as problem:
        raise file.error(str(problem), "model", "name") from None
    options = file.parse(model.options, own, "model", also=list(ModelKeys.model_fields))
    span = file.parse(ModelKeys, common, "model")
    if not keys.basins:
        raise file.error(f"add a [basins.NAME] table; `calibra models {model.name}` lists its keys.")
    basins = {
        name: file.parse(model.basin_options, table, "basins", name) for name, table in keys.basins.items()
    }
    return model, span, Setting(file, pd.date_range(str(span.start), str(span.end)), options, basins)


def _load(model: Model, setting: Setting) -> Lake:
    """The results depend on the files that were joined to a table, too."""
    lake = model.load(setting)
    lake.files = [*lake.files, *(path for table in lake.tables for path in table.joined)]
    return lake


def _users_own(file: StudyFile, keys: StudyKeys, observations: Sequence[Any]) -> Binding:
    """A function or a program, which declares nothing."""
    # Installed models do without its readers, which are slow to import.
    from calibra.external.lake import ProgramLake

    model = file.parse(ModelKeys, keys.model, "model")
    basins = _basin_names(file, keys, observations)
    lake: FunctionLake | ProgramLake
    if model.program:
        name = " ".join(Path(word).name if Path(word).anchor else word for word in model.program.command)
        lake = ProgramLake(file, model.program, (model.start, model.end), basins, keys.parameters)
    else:
        given = model.function or ""
        function = FileFunction.read(file, given) if isinstance(given, str) else GivenFunction(given)
        name, lake = function.name, FunctionLake(function, basins, tuple(map(undeclared, keys.parameters)))

    # Only a run shows what the model gives. It may fail at some values, so try others too.
    space = build_space(file, keys.parameters, lake, lake.defaults())
    others = lake.trial_runs - 1 if space.unknowns else 0
    scores = np.random.default_rng(0).normal(size=(others, len(space.unknowns)))
    lake.discover(np.concatenate([space.held[np.newaxis], space.members(scores)]))
    return Binding(name, "", lake)


def _basin_names(file: StudyFile, keys: StudyKeys, observations: Sequence[Any]) -> tuple[str, ...]:
    for name, table in keys.basins.items():
        file.parse(Section, table, "basins", name)
    if keys.basins:
        return tuple(keys.basins)
    named = {name for source in observations for name in read_observations(source).frame["basin"].unique()}
    return tuple(sorted(named - {""})) or ("lake",)
