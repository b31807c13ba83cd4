"""Books what the processes move, from which pool to which. Only a run for a budget compiles it in."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from calibra.arrays import Floats
from calibra.lanes import Real, maximum, minimum
from calibra.lanes.formulas import Formula, Table
from calibra.lanes.statements import Assignment
from calibra_lakes.ecology.box import Box
from calibra_lakes.ecology.declarations import AnyParameters, Pool, Process, elements_of


class Flux(NamedTuple):
    element: str
    process: str
    source: str
    target: str


def pairs(process: Process, element: str, p: Any) -> Iterator[tuple[Pool, Pool, Real]]:
    """Giver, taker, and the g of the element that pass between them for one g of the rate."""
    changes, trial = process.changes(element, p), process.changes(element, AnyParameters())
    givers = {pool: -changes[pool] for pool in changes if trial[pool] < 0.0}
    takers = {pool: changes[pool] for pool in changes if trial[pool] > 0.0}
    # Both sides are laid end to end, and each pair gets the stretch that it shares.
    for (giver, given), end in zip(givers.items(), accumulate(givers.values()), strict=True):
        for (taker, taken), stop in zip(takers.items(), accumulate(takers.values()), strict=True):
            if len(givers) == 1 or len(takers) == 1:
                yield giver, taker, taken if len(givers) == 1 else given
                continue
            shared = maximum(minimum(end, stop) - maximum(end - given, stop - taken), 0.0)
            if isinstance(shared, Formula) or shared > 1e-13 * end:
                yield giver, taker, shared


class Ledger:
    def __init__(self) -> None:
        self.table = Table("ledger")
        self._entries: list[tuple[Flux, int, float]] = []

    def book(self, row: Any, box: Box) -> Assignment:
        """Adds what the box's processes have moved to a row of the table."""
        columns: dict[Any, int] = {}
        first = len(self.table.columns)
        for process in box.rates:
            for element in elements_of(process.stoichiometry):
                for giver, taker, share in pairs(process, element, box.p):
                    flux = Flux(element, process.name, box.resolve(giver).account, box.resolve(taker).account)
                    if flux.source != flux.target:
                        # A scenario may change a parameter, so only a constant can be applied afterwards.
                        varying, constant = (share, 1.0) if isinstance(share, Formula) else (1.0, share)
                        column = columns.setdefault(varying * box.grams(process), first + len(columns))
                        self._entries.append((flux, column, constant))
        return {self.table[row, column]: self.table[row, column] + grams for grams, column in columns.items()}

    def read(self, booked: Floats) -> Iterator[tuple[Flux, Floats]]:
        """The g of each flux by row, from rows × columns."""
        return ((flux, constant * booked[:, column]) for flux, column, constant in self._entries)
