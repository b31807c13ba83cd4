"""A block of members on its way through the days, with a scenario's events between the stretches.

Arrays here have the members on their last axis.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

from calibra.arrays import Floats
from calibra.ensemble.declarations import Parameter
from calibra.ensemble.interventions import Event, ParameterChange
from calibra.ensemble.setting import Setting
from calibra.lanes import Block, Layout
from calibra_lakes.ecology.declarations import AnyParameters, Names, Pool
from calibra_lakes.ecology.ledger import Flux
from calibra_lakes.lake.interventions import Alum, FishRemoval, Removal


def by_member(block: Block) -> Floats:
    """A view of the block as plain floats."""
    view: Floats = block["lanes"] if block.dtype.names else block[..., None]
    return view


def adjustable(parameters: Iterable[Parameter], pools: Iterable[Pool]) -> list[str]:
    """What an event may change. Thicknesses and contents say how much mass the state stands for."""
    contents = AnyParameters()
    for pool in pools:
        for element in pool.content:
            pool.holds(element, contents)
    names = (parameter.name for parameter in parameters if parameter.name not in contents.used)
    return [name for name in names if not name.startswith("initial_") and not name.endswith("_thickness")]


class Run(ABC):
    pools: Sequence[Pool]

    def __init__(self, setting: Setting, layout: Layout, names: Sequence[str], values: Floats) -> None:
        """`values` is members × basins × the parameters in `names`."""
        self.setting, self.layout, self._names, self.values = setting, layout, names, layout.pack(values)

    @abstractmethod
    def advance(self, first: int, last: int) -> None:
        """Runs the days from `first` up to `last`."""

    @abstractmethod
    def state(self, pool: Pool, basin: int) -> Floats:
        """A view of its values in the basin's cells."""

    @abstractmethod
    def extent(self, pool: Pool, basin: int, day: int) -> Floats:
        """What turns those values into g at the start of a day."""

    @abstractmethod
    def take_booked(self) -> Iterable[tuple[Flux, Floats]]:
        """The first member's g of each flux by basin, since the last call."""

    def thickness(self, pool: Pool, basin: int) -> Any:
        """What turns the values of a pool in the bed into g/m²."""
        return 1.0

    def parameters(self, basin: int) -> Any:
        return Names(
            "parameter", self._names, lambda name: by_member(self.values)[basin, self._names.index(name)]
        )

    def complete(self, days: int) -> None:
        for _, first, last, events in self.setting.measures.stretches(days):
            self.advance(first, last)
            for event in events:
                self.apply(event)

    def apply(self, event: Event) -> list[Pool]:
        """Gives the pools that the event takes from. The bed is treated alike at every depth, wet or dry."""
        basin = event.basin
        if isinstance(event, ParameterChange):
            values = by_member(self.values)[basin, event.parameter]
            values[:] = event.applied_to(values)
        if not isinstance(event, Removal):
            return []
        pools = [pool for pool in self.pools if event.term in pool.removed_by and pool.content]
        share: Any = event.share
        if isinstance(event, FishRemoval):
            pools = [pool for pool in pools if getattr(event, pool.name, True)]
        else:
            pools = [pool for pool in pools if pool.place == "bed"]
        if isinstance(event, Alum):
            mobile: Any = sum(self.state(pool, basin) * self.thickness(pool, basin) for pool in pools)
            share = event.share_bound(mobile)
        for pool in pools:
            self.state(pool, basin)[:] *= 1.0 - share
        return pools
