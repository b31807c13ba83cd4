"""What the models share in applying a scenario's events to a stopped run."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from calibra.arrays import Floats
from calibra.ensemble.setting import Setting
from calibra.lanes import Block
from calibra_lakes.lake.interventions import Removal


def by_member(block: Block) -> Floats:
    """A view of the block as plain floats, with the members on a last axis."""
    view: Floats = block["lanes"] if block.dtype.names else block[..., np.newaxis]
    return view


class Removed:
    """What the events took from the first member of a block, as terms of its budget."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._taken: list[tuple[Removal, Mapping[str, float]]] = []

    def book(self, event: Removal, grams: Mapping[str, Floats]) -> None:
        """`grams` has each element that the event can take, by member."""
        self._taken.append((event, {element: float(mass[0]) for element, mass in grams.items()}))

    def terms(self, basin: int, element: str) -> dict[str, Floats]:
        """In kg by account, negative."""
        accounts = self._setting.accounts
        terms: dict[str, Floats] = defaultdict(lambda: np.zeros(accounts[-1] + 1))
        for event, grams in self._taken:
            if event.basin == basin and element in grams:
                terms[event.term][accounts[event.day]] -= grams[element] / 1000.0
        return dict(terms)
