"""The parameters that a study varies, and how they fill the model's array of basins × parameters."""

import dataclasses
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from calibra.arrays import Floats
from calibra.ensemble.contract import Lake
from calibra.ensemble.declarations import position_of
from calibra.errors import suggest
from calibra.sections import StudyFile
from calibra.study.priors import Prior, require_meaningful
from calibra.study.schema import ParameterKeys


@dataclass(frozen=True)
class Unknown:
    """One number to be varied. With the basin "" it holds for the whole lake."""

    name: str
    basin: str
    prior: Prior
    unit: str = ""
    pooled: bool = False

    @property
    def label(self) -> str:
        return f"{self.name}[{self.basin}]" if self.basin else self.name


def values_of(unknowns: Collection[Unknown], z: Floats) -> Floats:
    """Values from standard-normal coordinates. The last axis runs over the unknowns."""
    values = np.empty(z.shape)
    for column, unknown in enumerate(unknowns):
        values[..., column] = unknown.prior.value(z[..., column])
    return values


def z_of(unknowns: Collection[Unknown], values: Floats, reach: float = 3.0) -> Floats:
    """The inverse of `values_of`. What lies further out than `reach` is put there."""
    z = np.empty(values.shape)
    for column, unknown in enumerate(unknowns):
        z[..., column] = unknown.prior.z(values[..., column], reach)
    return z


@dataclass(frozen=True)
class Space:
    basins: tuple[str, ...]
    names: tuple[str, ...]
    """All of the model's parameters."""
    held: Floats
    """Basins × parameters: the values of whatever is not varied, and the starting values of the rest."""
    unknowns: tuple[Unknown, ...]
    aliases: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """From a parameter's other names to the one in `names`."""

    @property
    def varied(self) -> list[str]:
        return list(dict.fromkeys(unknown.name for unknown in self.unknowns))

    def members(self, z: Floats) -> Floats:
        """Members × basins × parameters, from members × unknowns in standard-normal coordinates."""
        return self.with_values(values_of(self.unknowns, z))

    def with_values(self, values: Floats) -> Floats:
        """The same from the unknowns' own values."""
        members = np.tile(self.held, (len(values), 1, 1))
        for unknown, own in zip(self.unknowns, values.T, strict=True):
            basins = [self.basins.index(unknown.basin)] if unknown.basin else slice(None)
            members[:, basins, self.names.index(unknown.name)] = own[:, np.newaxis]
        return members

    def starting_values(self) -> Floats:
        """Of the unknowns."""
        rows = [self.basins.index(unknown.basin) if unknown.basin else 0 for unknown in self.unknowns]
        return np.asarray(self.held[rows, [self.names.index(unknown.name) for unknown in self.unknowns]])

    def only(self, names: Collection[str] | None, basin: str | None = None) -> "Space":
        """The same space with fewer unknowns. One basin alone has nothing to pool with."""
        kept = [unknown for unknown in self.unknowns if names is None or unknown.name in names]
        if basin is not None:
            kept = [dataclasses.replace(unknown, pooled=False) for unknown in kept if unknown.basin == basin]
        return dataclasses.replace(self, unknowns=tuple(kept))

    def holding(self, held: Floats) -> "Space":
        return dataclasses.replace(self, held=held)


def build_space(file: StudyFile, entries: Mapping[str, ParameterKeys], lake: Lake, held: Floats) -> Space:
    """The space that a [parameters] table describes. `held` has the values of what the table leaves out."""
    names = tuple(parameter.name for parameter in lake.parameters)
    held, unknowns, given = held.copy(), [], dict[int, str]()
    for name, keys in entries.items():
        try:
            column = position_of(name, lake.parameters)
            if given.setdefault(column, name) != name:
                raise ValueError(f"this is another name for {given[column]}. Keep one of the two.")
            unknowns += _apply(keys, lake, column, held[:, column])
        except ValueError as problem:
            raise file.error(str(problem), "parameters", name) from None
    aliases = {alias: one.name for one in lake.parameters for alias in one.aliases}
    return Space(lake.basins, names, held, tuple(unknowns), aliases)


def _apply(keys: ParameterKeys, lake: Lake, column: int, by_basin: Floats) -> list[Unknown]:
    """Writes the parameter's fixed or starting values to `by_basin`, and gives its unknowns."""
    declared = lake.parameters[column]
    if not declared.per_basin and (keys.basins or keys.scope != "shared"):
        raise ValueError("this parameter holds for the whole lake, and cannot differ by basin.")
    if keys.fixed:
        given = {} if keys.value is None else dict.fromkeys(lake.basins, keys.value)
        for basin, value in (given | (keys.basins or {})).items():
            if basin not in lake.basins:
                raise ValueError(f"there is no basin '{basin}'. {suggest(basin, lake.basins)}")
            require_meaningful(value, declared)
            by_basin[lake.basins.index(basin)] = value
        if any(math.isnan(value) for value in by_basin):
            raise ValueError("give a value for every basin, since your model declares no default.")
        return []

    prior = Prior.from_keys(keys, declared)
    usable = (prior.min <= by_basin) & (by_basin <= prior.max)
    by_basin[~usable] = prior.median
    if keys.scope == "shared":
        return [Unknown(declared.name, "", prior, declared.unit)]
    pooled = keys.scope == "pooled" and len(lake.basins) > 1
    return [Unknown(declared.name, basin, prior, declared.unit, pooled) for basin in lake.basins]
