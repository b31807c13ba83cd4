"""Where the mass of one run went: its budget, and the fluxes and pools behind that."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

FLUX_COLUMNS = ["basin", "element", "year", "process", "source", "target", "kg"]
POOL_COLUMNS = ["basin", "element", "year", "pool", "place", "group", "mean_kg", "change_kg"]


class MassBalance(NamedTuple):
    budget: pd.DataFrame
    """The rows of budget.csv."""
    fluxes: pd.DataFrame
    """The net mass that each process moved in a year. It is negative if it went from target to source.

    A source or target that is not in `pools` lies outside the lake, and `process` is then the budget's term.
    """
    pools: pd.DataFrame
    """`place` is "water" or "bed". Pools of one place and `group` share a box in a diagram."""

    @classmethod
    def of_budget(cls, budget: pd.DataFrame) -> Self:
        """For a model that tells no more than its budget: each basin is the one pool "lake"."""
        stored = budget["term"] == "storage_change"
        terms = budget[~stored].rename(columns={"term": "process"})
        gains = terms.groupby(["basin", "element", "process"])["kg"].transform("sum") >= 0
        fluxes = terms.assign(
            source=np.where(gains, "outside", "lake"),
            target=np.where(gains, "lake", "outside"),
            kg=terms["kg"].where(gains, -terms["kg"]),
        )
        pools = budget[stored].rename(columns={"kg": "change_kg"})
        pools = pools.assign(pool="lake", place="water", group="lake", mean_kg=np.nan)
        return cls(budget, *(f.reset_index(drop=True) for f in (fluxes[FLUX_COLUMNS], pools[POOL_COLUMNS])))

    @classmethod
    def join(cls, parts: Iterable[Self]) -> Self:
        return cls(*(pd.concat(frames, ignore_index=True) for frames in zip(*parts, strict=True)))
