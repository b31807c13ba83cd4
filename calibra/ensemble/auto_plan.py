"""What a model declares so that `plan = "auto"` can calibrate it on any lake."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from calibra.ensemble.setting import Setting


@dataclass(frozen=True)
class Evidence:
    """All that a plan may go by."""

    setting: Setting
    """The study's keys as it gives them."""
    samples: pd.DataFrame
    """Of the calibration period alone: date, basin, depth, variable and value."""

    def typical(self, variable: str, deepest: float = float("inf")) -> float | None:
        """The median of the values above zero, down to this depth in m. None if there are none."""
        rows = self.samples[(self.samples["variable"] == variable) & (self.samples["value"] > 0)]
        near = rows[~(rows["depth"] > deepest)]
        return float((near if len(near) else rows)["value"].median()) if len(rows) else None

    def first_profile(self, variable: str, basin: str, within_days: int) -> "pd.Series[float]":
        """By depth, from the visit nearest to the run's first day. Empty if there is none so near."""
        rows = self.samples[(self.samples["variable"] == variable) & (self.samples["basin"] == basin)]
        apart = (rows["date"].dt.normalize() - self.setting.days[0]).dt.days.abs()
        visit: pd.DataFrame = rows[(apart == apart.min()) & (apart <= within_days)]
        return visit.groupby(visit["depth"].fillna(0.0))["value"].mean()


@dataclass
class Proposal:
    """Keys of a study. The study's own stand over them."""

    model: dict[str, Any] = field(default_factory=dict)
    basins: dict[str, dict[str, Any]] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    """Fixed values, and priors in place of the declared ranges."""
    errors: dict[str, dict[str, Any]] = field(default_factory=dict)
    held: set[str] = field(default_factory=set)
    """Parameters that can have no effect in this lake."""
    seconds: dict[str, float] = field(default_factory=dict)
    """By stage, roughly what one run takes on one core.

    It is reckoned and not timed, so plans can be repeated.
    """


@dataclass(frozen=True)
class PlanStage:
    name: str
    parameters: Mapping[str, Sequence[str]]
    """For each variable that it fits, the parameters that its samples are worth freeing."""

    def freed_by(self, observed: Collection[str]) -> list[str]:
        names = (name for variable, own in self.parameters.items() if variable in observed for name in own)
        return list(dict.fromkeys(names))


@dataclass(frozen=True)
class AutoPlan:
    stages: Sequence[PlanStage]
    """Each holds the earlier ones at their best fit."""
    propose: Callable[[Evidence], Proposal] = lambda evidence: Proposal()


def about(middle: float, factor: float) -> dict[str, Any]:
    """The keys of a prior that reaches this factor to either side."""
    return {
        "prior": "loguniform",
        "min": float(f"{middle / factor:.2g}"),
        "max": float(f"{middle * factor:.2g}"),
    }
