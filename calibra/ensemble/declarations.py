"""What a model says about itself, once and as data. Validation, help and labels all derive from it."""

import dataclasses
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_type_hints

from calibra.errors import suggest


@dataclass(frozen=True)
class Parameter:
    """A number that a study may fix, vary or calibrate."""

    description: str
    unit: str
    default: float
    min: float
    max: float
    symbol: str = ""
    source: str = ""
    prior: Literal["uniform", "loguniform"] = "uniform"
    per_basin: bool = True
    limits: tuple[float, float] = (0.0, float("inf"))
    """The values for which the equations have a meaning. `min` and `max` are only the usual range."""
    name: str = ""
    aliases: tuple[str, ...] = ()
    """Other names that a study may call it by."""


@dataclass(frozen=True)
class Output:
    """A daily variable that observations can be matched to."""

    name: str
    description: str
    unit: str
    by_depth: bool = False
    slow: bool = False
    """A pool that takes years to settle. Spin-up warns when it still drifts."""


@dataclass(frozen=True)
class Input:
    """A column that the model reads from the table which the basin key `table` names."""

    table: str
    column: str
    unit: str
    note: str = ""


def declared_parameters(fields: type) -> tuple[Parameter, ...]:
    """The parameters of a named tuple whose fields are typed `Annotated[Real, Parameter(...)]`.

    The kernel reads `p.algal_growth` from the same class, so names and order cannot drift apart.
    """
    return _declared(fields)


def declared_outputs(fields: type) -> tuple[Output, ...]:
    """The outputs of a named tuple whose fields are typed `Annotated[Real, Output("", ...)]`."""
    return _declared(fields)


def _declared(fields: type) -> tuple[Any, ...]:
    hints = get_type_hints(fields, include_extras=True)
    return tuple(dataclasses.replace(hint.__metadata__[0], name=name) for name, hint in hints.items())


def position_of(name: str, parameters: Sequence[Parameter]) -> int:
    """Of the parameter with this name or alias."""
    for position, parameter in enumerate(parameters):
        if name == parameter.name or name in parameter.aliases:
            return position
    raise ValueError(f"the model has no such parameter. {suggest(name, [one.name for one in parameters])}")


def spelled_as(names: Collection[str], parameters: Sequence[Parameter]) -> tuple[Parameter, ...]:
    """The parameters under the names that a study uses, so that its results use them too."""

    def spelled(parameter: Parameter) -> Parameter:
        name, *others = sorted((parameter.name, *parameter.aliases), key=lambda name: name not in names)
        return dataclasses.replace(parameter, name=name, aliases=tuple(others))

    return tuple(map(spelled, parameters))
