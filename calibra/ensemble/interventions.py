"""What a scenario does to a lake, as its model is told. Days and basins are positions in the `Setting`.

Loads and warming change the forcing. An event changes the state: the model stops its run at the start of the
event's day, applies it to every member, and goes on. So measures cost the time loop nothing.
"""

import functools
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import ClassVar, NamedTuple

from calibra.arrays import Floats
from calibra.sections import Day, Names, OneOrMore, Section


@dataclass(frozen=True)
class LoadChange:
    element: str
    sources: frozenset[tuple[str, str]]
    """The names of a basin and of one of its tables."""
    factor: Floats
    """By day."""


@dataclass(frozen=True)
class Event:
    day: int
    basin: int


@dataclass(frozen=True)
class ParameterChange(Event):
    parameter: int
    factor: float
    add: float

    def applied_to(self, values: Floats) -> Floats:
        return self.factor * values + self.add


class Stretch(NamedTuple):
    """The days from `first` up to `last`, and the events that follow them."""

    resumed: bool
    first: int
    last: int
    events: tuple[Event, ...]


@dataclass(frozen=True)
class Measures:
    loads: tuple[LoadChange, ...] = ()
    warming: tuple[Floats, ...] = ()
    """Each in °C by day."""
    events: tuple[Event, ...] = ()

    def stretches(self, days: int, basin: int | None = None) -> Iterator[Stretch]:
        """A run of `days` days, cut at the events of one basin or of all."""
        events = [event for event in self.events if event.day < days and basin in (None, event.basin)]
        first = 0
        for count, last in enumerate([*sorted({event.day for event in events}), days]):
            yield Stretch(count > 0, first, last, tuple(event for event in events if event.day == last))
            first = last


class InterventionKeys(Section):
    """The keys of something that is done to a lake on a day. The models bring these, as entry points.

    The name of the entry point in `calibra.interventions` is the key in [scenarios.NAME], and what a
    `Lake` lists in `measures`. The first line of a subclass's docstring describes that key.
    """

    order: ClassVar[int] = 0
    """Of two interventions on one day, the lower comes first."""

    date: OneOrMore[Day] | None = None
    """One day, or several on each of which it is done. Left out: projection.start."""
    basins: Names | None = None
    """Left out: all."""

    @abstractmethod
    def event(self, day: int, basin: int) -> Event: ...

    @abstractmethod
    def describe(self) -> str:
        """What is done, in words, without the day and the basins."""


@functools.cache
def installed_interventions() -> dict[str, type[InterventionKeys]]:
    kinds = {entry.name: entry.load() for entry in entry_points(group="calibra.interventions")}
    return dict(sorted(kinds.items(), key=lambda named: (named[1].order, named[0])))
