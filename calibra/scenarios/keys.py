"""The keys of [projection], [scenarios.NAME] and [goals.NAME]."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, create_model, model_validator

from calibra.ensemble.interventions import InterventionKeys, installed_interventions
from calibra.sections import Day, Names, Number, OneOrMore, Section, Several
from calibra.study.analyses import AnalysisTables

Depth = Annotated[Number, Field(ge=0)]


class YearlyKeys(Section):
    variable: str
    """An output of the model, whose mean is taken in each calendar year."""
    months: OneOrMore[Annotated[int, Field(ge=1, le=12)]] | None = None
    """Only these months."""
    depth: Annotated[Several[Depth], Field(min_length=1, max_length=2)] | None = None
    """m below the surface: a point or a range. Left out: the whole basin."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_name(cls, given: Any) -> Any:
        return {"variable": given} if isinstance(given, str) else given


class ProjectionKeys(Section):
    start: Day | None = None
    """When measures begin, and whence years are counted. Left out: after model.end, or at model.start."""
    end: Day | None = None
    """The last day of the scenarios. Left out: model.end."""
    repeat: tuple[int, int] | None = None
    """The first and last of the years whose weather and inflows are repeated after model.end."""
    draws: int = Field(default=200, ge=1, le=1000)
    """How many posterior draws each scenario is run on."""
    outputs: Several[YearlyKeys] = ()
    """Shown beside the goals' variables. Left out: the observed variables."""


class Timed(Section):
    start: Day | None = None
    """Left out: projection.start."""
    reached: Day | None = None
    """The change grows evenly from start until this day. Left out: it is there at once."""
    end: Day | None = None
    """Its last day. Left out: it stays."""


class LoadTarget(Timed):
    element: Literal["P", "N", "Si"]
    """All of its forms change alike. The flow of water stays."""
    sources: Names | None = None
    """Inflows, by their file's name without folder and ending. Left out: all."""
    basins: Names | None = None
    """Left out: all."""


class LoadKeys(LoadTarget):
    factor: Number = Field(ge=0)
    """0.6 cuts the load by 40 %."""


class WarmingKeys(Timed):
    degrees: Number = Field(ge=-10, le=15)
    """°C added to the air, and to every water temperature that is an input. A bare number does the same."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_number(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"degrees": given}


class ParameterChangeKeys(Section):
    value: Number | None = None
    """Replaces each draw's value. A bare number does the same."""
    factor: Number | None = None
    """Multiplies it."""
    add: Number | None = None
    """Is added to it."""
    start: Day | None = None
    """Left out: projection.start."""
    basins: Names | None = None
    """Left out: all."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_number(cls, given: Any) -> Any:
        return given if isinstance(given, dict) else {"value": given}

    @model_validator(mode="after")
    def _one_change(self) -> Self:
        if sum(change is not None for change in (self.value, self.factor, self.add)) != 1:
            raise ValueError("give one of value, factor and add.")
        return self


class Changes(Section):
    builds_on: str | None = None
    """Another scenario, whose measures this one adds to and is compared with. Left out: the baseline."""
    loads: Several[LoadKeys] = ()
    """Changes to what the inflows carry."""
    warming: Several[WarmingKeys] = ()
    """A warmer climate."""
    parameters: dict[str, ParameterChangeKeys] = Field(default_factory=dict)
    """Changes to the values of parameters."""


_INTERVENTIONS: dict[str, Any] = {
    name: (Several[kind], Field((), description=kind.__doc__))  # type: ignore[valid-type]
    for name, kind in installed_interventions().items()
}


class ScenarioKeys(create_model("Changes", __base__=Changes, **_INTERVENTIONS)):  # type: ignore[misc]
    @property
    def interventions(self) -> list[tuple[str, InterventionKeys]]:
        """With their keys' names, in the order in which they are done on one day."""
        return [(name, keys) for name in _INTERVENTIONS for keys in getattr(self, name)]


class LoadCutKeys(LoadTarget):
    probability: Number = Field(gt=0, le=1)
    """The share of the draws that must meet the goal."""
    builds_on: str | None = None
    """A scenario whose measures are taken as well. The cut is then of the loads that it leaves."""


class GoalKeys(YearlyKeys):
    below: Number | None = None
    """The highest mean that meets the goal, in the variable's unit."""
    above: Number | None = None
    """The lowest mean that meets it."""
    years: int = Field(default=1, ge=1)
    """The mean is taken over this many years, up to the year that is judged."""
    by: int | None = None
    """The year from which the goal must hold. Left out: the last."""
    basins: Names | None = None
    """Left out: all."""
    load_cut: Several[LoadCutKeys] = ()
    """Finds the smallest cut that meets the goal."""

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if (self.below is None) == (self.above is None):
            raise ValueError("give either below or above, and not both.")
        return self


class ScenarioTables(AnalysisTables):
    """The part of a study file that asks "what if"."""

    projection: ProjectionKeys = ProjectionKeys()
    scenarios: dict[str, ScenarioKeys] = Field(default_factory=dict)
    goals: dict[str, GoalKeys] = Field(default_factory=dict)

    def needed_by(self, stage: str) -> set[str]:
        return {"projection", "scenarios", "goals"} if stage == "scenarios" else set()
