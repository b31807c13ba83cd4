"""Pools and processes, as a model declares them."""

import inspect
import math
import random
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, TypeAlias

from calibra.errors import CalibraError, suggest
from calibra.lanes import Real

Term: TypeAlias = float | str | Callable[[Any], Real]
"""A number, the name of a parameter, or a function of the parameters."""
Rate: TypeAlias = Callable[[Any, Any, Any], Real]
"""A function of the parameters, the pools and the surroundings, each of which has attributes by name."""
Place: TypeAlias = Literal["water", "bed", "falling", "outside"]

N_PER_C, P_PER_C = 0.176, 0.0244  # g/g (Pers 2002, table AI-2)
REDFIELD: Mapping[str, Term] = {"C": 1.0, "N": N_PER_C, "P": P_PER_C}
FLOOR = 1e-10
OPEN_ELEMENTS = ("C",)
"""No model follows carbon dioxide, so carbon need not balance and has no budget."""


class Names:
    """Values as attributes, which are looked up when they are used."""

    def __init__(self, what: str, known: Iterable[str], look_up: Callable[[str], Any]) -> None:
        self._what, self._known, self._look_up = what, known, look_up

    def __getattr__(self, name: str) -> Any:
        if name not in self._known:
            raise AttributeError(f"there is no {self._what} '{name}'. {suggest(name, self._known)}")
        return self._look_up(name)


class AnyParameters:
    """Arbitrary values from 0.1 to 0.9. What balances for these balances for all."""

    def __init__(self) -> None:
        self.used: set[str] = set()

    def __getattr__(self, name: str) -> float:
        self.used.add(name)
        return random.Random(name).uniform(0.1, 0.9)


def value_of(term: Term, p: Any) -> Real:
    value: Real = getattr(p, term) if isinstance(term, str) else term(p) if callable(term) else term
    return value


@dataclass(frozen=True, eq=False)
class Pool:
    """A substance in the water, in g/m³, or in the bed, in g/m²."""

    name: str
    unit: str
    content: Mapping[str, Term] = field(default_factory=dict)
    """g of each element in one g of it."""
    _: KW_ONLY
    description: str = ""
    place: Place = "water"
    """What is "falling" is in g, and waits for the bed's next step."""
    initial: Term = 0.0
    floor: float = FLOOR
    """No process takes it below this."""
    sinks: Term = 0.0
    """m/d."""
    settles_to: "Pool | None" = None
    """Where it goes on reaching the bed. Left out, to the sediment's organic matter."""
    shades: Term = 0.0
    """Light extinction, in m²/g."""
    inflow: str | Callable[[Any, Any], Real] | None = None
    """A column of the inflows' tables, in g/m³, or a function of the parameters and the inflow."""
    swims: bool = False
    """It stays in its basin, and is not in a sample of the water."""
    seeded: bool = False
    """Its floor does not sink, so that it survives the winter."""
    slow: bool = False
    """It takes years to settle."""
    removed_by: tuple[str, ...] = ("dredging",)
    """The interventions that take from it. Dredging takes only what lies in the bed."""
    group: str = ""
    """Pools of one group share a box in diagrams."""
    part_of: str = ""
    """The pool under whose name its fluxes are booked."""

    def __post_init__(self) -> None:
        if not self.name.isidentifier():
            raise CalibraError(f"'{self.name}' cannot name a pool. Use letters, digits and _.")
        if self.place not in ("water", "bed", "falling", "outside"):
            raise CalibraError(f'the pool {self.name} needs the place "water" or "bed", not {self.place!r}.')
        if self.place == "bed" and (self.sinks or self.shades or self.inflow):
            raise CalibraError(f"the pool {self.name} lies in the bed, so it cannot sink, shade or flow in.")

    @property
    def account(self) -> str:
        return self.part_of or self.name

    def brought(self, p: Any, inflow: Any) -> Real:
        if self.inflow is None:
            return 0.0
        value: Real = getattr(inflow, self.inflow) if isinstance(self.inflow, str) else self.inflow(p, inflow)
        return value

    def holds(self, element: str, p: Any) -> Real:
        return value_of(self.content.get(element, 0.0), p)


def outside(name: str, content: Mapping[str, Term]) -> Pool:
    """A source or sink beyond the lake, such as the air. A process that uses one is a term of the budget."""
    return Pool(name, "", content, place="outside")


def elements_of(pools: Iterable[Pool]) -> list[str]:
    """Those that must balance, phosphorus first."""
    found = {element for pool in pools for element in pool.content} - set(OPEN_ELEMENTS)
    return sorted(found, key=lambda element: (element != "P", element != "N", element))


@dataclass(frozen=True, eq=False)
class Process:
    name: str
    """Several processes may share one, and their fluxes are then added up."""
    stoichiometry: Mapping[Pool, Term]
    """The g that each pool gains for one g of the rate. Givers are paired with takers in this order."""
    rate: Rate
    """In g/m²/d if one of the pools lies in the bed, and else in g/m³/d."""
    source: str = ""
    description: str = ""
    implicit: bool = False
    """Its rate allows for the step, so that it cannot overdraw a pool. Only such a rate may be negative."""
    per: Place | None = None
    """The place whose area or volume the rate refers to, where that is not as said above."""

    def __post_init__(self) -> None:
        if strangers := [key for key in self.stoichiometry if not isinstance(key, Pool)]:
            raise CalibraError(f"the process {self.name} names {strangers[0]!r}, which is not a Pool.")
        for element in elements_of(self.stoichiometry):
            changes = self.changes(element, AnyParameters()).values()
            taken, given = -sum(min(one, 0.0) for one in changes), sum(max(one, 0.0) for one in changes)
            if not math.isclose(taken, given, rel_tol=1e-12):
                raise CalibraError(
                    f"the process {self.name} does not balance {element}: it takes {taken + 0.0:.6g} g "
                    f"and gives "
                    f"{given:.6g} g. Name the pool for the difference, or outside(…) if it leaves the lake."
                )

    @property
    def place(self) -> Place:
        return self.per or ("bed" if any(pool.place == "bed" for pool in self.stoichiometry) else "water")

    def changes(self, element: str, p: Any) -> dict[Pool, Real]:
        """The g of the element that each pool gains for one g of the rate."""
        holders = (pool for pool in self.stoichiometry if element in pool.content)
        return {pool: value_of(self.stoichiometry[pool], p) * pool.holds(element, p) for pool in holders}

    def takes_from(self, pool: Pool) -> bool:
        return value_of(self.stoichiometry[pool], AnyParameters()) < 0.0


def process(
    stoichiometry: Mapping[Pool, Term], source: str = "", *, name: str = "", implicit: bool = False
) -> Callable[[Rate], Process]:
    """Declares the process whose rate the decorated function gives. It is refused unless it balances."""
    return lambda rate: Process(
        name or rate.__name__, stoichiometry, rate, source, inspect.getdoc(rate) or "", implicit
    )


def transfer(
    name: str, source: Pool | str, target: Pool | str, rate: Real, per: Place | None = None
) -> Process:
    """A move whose rate is known already. A text names a place beyond the lake."""
    content = next(end.content for end in (source, target) if isinstance(end, Pool))
    giver, taker = (outside(end, content) if isinstance(end, str) else end for end in (source, target))
    return Process(name, {giver: -1.0, taker: 1.0}, lambda *_: rate, implicit=True, per=per)
