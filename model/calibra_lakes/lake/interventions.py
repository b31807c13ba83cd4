"""Alum, dredging and fish removal: their keys in a scenario, and the events that a model is told."""

import math
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from calibra.arrays import Floats
from calibra.ensemble.interventions import Event, InterventionKeys
from calibra.sections import Number

Share = Annotated[Number, Field(ge=0, le=1)]


@dataclass(frozen=True)
class Removal(Event):
    """An event that takes mass out of the lake's cycle. The budget books it under `term`."""

    term: ClassVar[str]
    share: float


@dataclass(frozen=True)
class Alum(Removal):
    """Binds `share` of the mobile P in the share `area` of the bed, as far as the dose reaches."""

    term = "alum"
    area: float
    capacity: float
    """g P/m² treated."""

    def share_bound(self, mobile: Floats) -> Floats:
        """Of the whole bed's mobile P, which is given in g/m²."""
        reach = np.divide(self.capacity, mobile, out=np.ones_like(mobile), where=mobile > self.capacity)
        return np.asarray(self.area * np.minimum(self.share, reach))


@dataclass(frozen=True)
class Dredging(Removal):
    """Takes `share` of the nutrients and organic matter of the whole bed."""

    term = "dredging"


@dataclass(frozen=True)
class FishRemoval(Removal):
    term = "fish_removal"
    planktivores: bool
    piscivores: bool


class AlumKeys(InterventionKeys):
    """Treatments that bind the sediment's phosphorus."""

    order = 1

    share: Share | None = None
    """Of the inorganic P in the treated sediment, the part that is bound for good."""
    dose: Number | None = Field(default=None, ge=0)
    """g Al for each m² treated. It limits how much P is bound."""
    aluminium_per_p: Number = Field(default=11.0, gt=0)
    """g of Al that bind 1 g of P."""
    area: Share = 1.0
    """The share of the bed that is treated."""

    @model_validator(mode="after")
    def _some_amount(self) -> Self:
        if self.share is None and self.dose is None:
            raise ValueError("give the dose (g Al/m²), or the share of the sediment's inorganic P it binds.")
        return self

    def event(self, day: int, basin: int) -> Alum:
        capacity = math.inf if self.dose is None else self.dose / self.aluminium_per_p
        return Alum(day, basin, 1.0 if self.share is None else self.share, self.area, capacity)

    def describe(self) -> str:
        parts = [f"Alum on {_percent(self.area)} of the bed"]
        if self.dose is not None:
            parts.append(f"{self.dose:g} g Al/m² at {self.aluminium_per_p:g} g Al per g P")
        if self.share is not None:
            binding = "binding" if self.dose is None else "binding at most"
            parts.append(f"{binding} {_percent(self.share)} of the mobile P")
        return ", ".join(parts)


class DredgingKeys(InterventionKeys):
    """Removals of sediment."""

    share: Share
    """By how much the surface sediment is poorer afterwards in nutrients and organic matter."""
    area: Share = 1.0
    """The share of the bed that is dredged."""

    def event(self, day: int, basin: int) -> Dredging:
        return Dredging(day, basin, self.share * self.area)

    def describe(self) -> str:
        return f"Dredging of {_percent(self.area)} of the bed, which leaves it {_percent(self.share)} poorer"


class FishRemovalKeys(InterventionKeys):
    """Catches."""

    order = 2

    share: Share
    """The part of the stock that is caught."""
    fish: Literal["planktivores", "piscivores", "all"] = "planktivores"
    """Which of them."""

    def event(self, day: int, basin: int) -> FishRemoval:
        return FishRemoval(day, basin, self.share, self.fish != "piscivores", self.fish != "planktivores")

    def describe(self) -> str:
        return (
            f"Removal of {_percent(self.share)} of {'all fish' if self.fish == 'all' else f'the {self.fish}'}"
        )


def _percent(share: float) -> str:
    return f"{100 * share:g} %"
