"""parameters.toml: fixed values, in the form of a study's [parameters] table."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from calibra.arrays import Floats
from calibra.ensemble.contract import Lake
from calibra.sections import Section, StudyFile
from calibra.study.schema import ParameterKeys
from calibra.study.space import Space, build_space
from calibra.study.toml import read_toml

ParameterValues: TypeAlias = str | Path | Mapping[str, Any]
"""A file, or what it would hold: `{"a": 1.0, "b": {"basins": {"north": 2.0}}}`."""


class _File(Section):
    parameters: dict[str, ParameterKeys]


def read_values(source: ParameterValues, lake: Lake, held: Floats) -> Floats:
    """`held` (basins × parameters) with the given values put in. The [parameters] heading is optional."""
    if isinstance(source, Mapping):
        file, table = StudyFile(Path("the given parameters")), dict(source)
    else:
        file, table = read_toml(Path(source))
    entries = file.parse(_File, table if "parameters" in table else {"parameters": table}).parameters
    for name, keys in entries.items():
        if not keys.fixed:
            raise file.error("give a number here, not a prior.", "parameters", name)
    return build_space(file, entries, lake, held).held


def as_table(space: Space, values: Floats, names: Collection[str]) -> dict[str, Any]:
    by_basin = {unknown.name for unknown in space.unknowns if unknown.basin}
    table: dict[str, Any] = {}
    for name in names:
        column = values[:, space.names.index(name)]
        if name in by_basin or np.ptp(column) > 0:
            table[name] = {"basins": dict(zip(space.basins, column.tolist(), strict=True))}
        else:
            table[name] = float(column[0])
    return table
