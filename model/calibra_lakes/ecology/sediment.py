"""What a water column and a sediment model know of each other.

Each layer of water lies on its own ring of bed, and each ring is one square metre to the sediment model. The
pools here are roles: the two models each declare the pools that play them.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any, TypeAlias

from calibra.ensemble.declarations import Output, Parameter
from calibra.lanes import Real
from calibra_lakes.ecology.box import Box
from calibra_lakes.ecology.declarations import REDFIELD, Pool, Process, Term, outside

# The water's.
PHOSPHATE = Pool("phosphate", "g P/m³", {"P": 1.0})
DISSOLVED_N = Pool("dissolved_n", "g N/m³", {"N": 1.0})
OXYGEN = Pool("oxygen", "g O2/m³", floor=-math.inf)
DETRITUS = Pool("detritus", "g C/m³", REDFIELD)

# The sediment's.
SETTLED = Pool("settled", "g C/m²", REDFIELD, place="bed")
ROOT_P = Pool("root_p", "g P/m²", {"P": 1.0}, place="bed")
ROOT_N = Pool("root_n", "g N/m²", {"N": 1.0}, place="bed")

FALLING = Pool("falling_settled", "g C", REDFIELD, place="falling")
"""Organic matter on its way to become SETTLED."""
AIR, BURIED = outside("air", {"N": 1.0}), outside("buried", REDFIELD)
ROLES = (PHOSPHATE, DISSOLVED_N, OXYGEN, DETRITUS, SETTLED, ROOT_P, ROOT_N, FALLING)

Stage: TypeAlias = Sequence[Process] | Callable[[Box, Any], None]
"""Processes that act at once, or a function that changes the box itself, given its surroundings."""


@dataclass(frozen=True)
class Sediment:
    parameters: tuple[Parameter, ...]
    pools: tuple[Pool, ...]
    roles: Mapping[Pool, Pool]
    """The pools that play SETTLED, ROOT_P and ROOT_N."""
    root_depth: Term
    """m: the thickness of the layer that holds the last two."""
    stages: tuple[Stage, ...]
    """One step, in order."""
    every: int
    """The bed takes one step for this many of the water's, and always one before noon and midnight."""
    outputs: tuple[Output, ...]
    read: Callable[[Any, Any], Sequence[Real]]
    """The outputs, from the parameters and the pools."""


def offered(name: str) -> Sediment:
    """The sediment that a package offers in the entry point group `calibra.sediments`."""
    sediment: Sediment = entry_points(group="calibra.sediments")[name].load()
    return sediment
