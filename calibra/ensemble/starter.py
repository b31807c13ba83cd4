"""What a model declares so that `calibra init` can draft a modest first study for it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class WeatherNeed(NamedTuple):
    columns: Sequence[Sequence[str]]
    """Any one of these sets of columns meets it."""
    constant: float
    """What the basin's `assume` states if none does."""


class BasinForm(NamedTuple):
    keys: Mapping[str, Any]
    reason: str
    """A sentence for the draft's comment."""


@dataclass(frozen=True)
class StarterStudy:
    """A model that declares one takes the basin keys hypsography, weather, inflows and outflow."""

    purpose: str
    """Completes "the model NAME, for …"."""
    parameters: Mapping[str, Mapping[str, Mapping[str, Any]]]
    """For each variable, the parameters that its samples say most about, with their keys.

    A model with a plan names the variables alone.
    """
    stand_ins: Mapping[str, str] = field(default_factory=dict)
    """Variables that are fitted only when the one named has no samples."""
    weather: Mapping[str, WeatherNeed] = field(default_factory=dict)
    """What it needs besides air temperature, by the key in `assume`."""
    loads: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For each substance that an inflow must bring, the columns of which any one will do, the best first."""
    runs_on_profiles: bool = False
    """Whether measured temperatures, as the basin's `profiles`, can stand in for the weather."""
    basin_form: Callable[[float, Collection[str]], BasinForm] | None = None
    """Further keys for a basin, from its greatest depth (m) and the variables that are fitted."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Keys of [model]."""
    years: int = 3
    """The most years of samples to take."""
    sobol_samples: int = 64
    max_runs: int | None = None
    """The sampler's budget. Left out, runs are too slow for a first try, and the smoother is used."""
    guesses_loads: bool = False
    """Whether its plan can fit the loads that no inflow gives."""

    def fitted(self, observed: Collection[str]) -> list[str]:
        names = [name for name in self.parameters if name in observed]
        return names + [
            name for name, main in self.stand_ins.items() if name in observed and main not in names
        ]

    def varied(self, fitted: Collection[str]) -> dict[str, Any]:
        variables = [self.stand_ins.get(name, name) for name in fitted] or self.parameters
        return {name: keys for variable in variables for name, keys in self.parameters[variable].items()}
