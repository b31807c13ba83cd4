"""From a scenario's keys to the measures that a model is told, with every check on the way."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from calibra.arrays import Floats
from calibra.ensemble.contract import Lake
from calibra.ensemble.declarations import Parameter, position_of
from calibra.ensemble.interventions import Event, LoadChange, Measures, ParameterChange
from calibra.errors import suggest
from calibra.scenarios.keys import LoadTarget, ParameterChangeKeys, ScenarioKeys, ScenarioTables
from calibra.scenarios.timeline import Timeline
from calibra.study.load import Study
from calibra.study.priors import require_meaningful
from calibra.tables import Table

BASELINE = "baseline"


@dataclass(frozen=True)
class Variant:
    """A scenario with all that it builds on."""

    name: str = BASELINE
    compared_with: str = ""
    measures: Measures = field(default_factory=Measures)
    throughout: tuple[ParameterChange, ...] = ()
    """Changes that hold for the whole run, and so need nothing of the model."""

    def members(self, draws: Floats) -> Floats:
        return _changed(draws, self.throughout)

    def with_loads(self, *loads: LoadChange) -> "Variant":
        return replace(self, measures=replace(self.measures, loads=self.measures.loads + loads))


def _changed(members: Floats, changes: Sequence[ParameterChange]) -> Floats:
    members = members.copy()
    for change in changes:
        place = (slice(None), change.basin, change.parameter)
        members[place] = change.applied_to(members[place])
    return members


@contextmanager
def blamed(study: Study, *keys: str) -> Iterator[None]:
    """Turns a ValueError into an error at these keys of the study file."""
    try:
        yield
    except ValueError as problem:
        raise study.file.error(str(problem), *keys) from None


def basin_positions(lake: Lake, names: Sequence[str] | None) -> list[int]:
    for name in names or ():
        if name not in lake.basins:
            raise ValueError(f"there is no basin '{name}'. {suggest(name, lake.basins)}")
    return [index for index, name in enumerate(lake.basins) if names is None or name in names]


def require_meaningful_changes(study: Study, variant: Variant, draws: Floats) -> None:
    dated = [event for event in variant.measures.events if isinstance(event, ParameterChange)]
    for change in (*variant.throughout, *sorted(dated, key=lambda change: change.day)):
        draws, declared = _changed(draws, [change]), study.lake.parameters[change.parameter]
        values = draws[:, change.basin, change.parameter]
        with blamed(study, "scenarios", variant.name, "parameters", declared.name):
            require_meaningful(values.min(), declared)
            require_meaningful(values.max(), declared)


@dataclass(frozen=True)
class Translator:
    study: Study
    lake: Lake
    timeline: Timeline

    def variants(self) -> dict[str, Variant]:
        """The baseline, and then the scenarios in the file's order."""
        scenarios = self.study.keys_of(ScenarioTables).scenarios
        for name in scenarios.keys() & {BASELINE, ""}:
            cause = f"choose another name: the {BASELINE}, in which nothing changes, is always run."
            raise self.study.file.error(cause, "scenarios", name)
        return {name: self._variant(name, ()) for name in (BASELINE, *scenarios)}

    def load_change(self, keys: LoadTarget, factor: float) -> LoadChange:
        self._require(f"{keys.element} loads")
        basins = [self.lake.basins[index] for index in basin_positions(self.lake, keys.basins)]
        tables = [(basin, table) for basin in basins for table in self.lake.sources(basin)]
        if not tables:
            raise ValueError(f"no inflow brings a load to {' or '.join(basins)}.")
        for name in keys.sources or ():
            if not any(name in _names(table) for _, table in tables):
                known = {table.name for _, table in tables}
                raise ValueError(f"'{name}' is no inflow of {' or '.join(basins)}. {suggest(name, known)}")
        sources = frozenset(
            (basin, table.name)
            for basin, table in tables
            if keys.sources is None or _names(table) & set(keys.sources)
        )
        return LoadChange(keys.element, sources, 1.0 + (factor - 1.0) * self.timeline.strength(keys))

    def _variant(self, name: str, dependants: tuple[str, ...]) -> Variant:
        if name == BASELINE:
            return Variant()
        scenarios, place = self.study.keys_of(ScenarioTables).scenarios, ("scenarios", name)
        keys = scenarios[name]
        below = BASELINE if keys.builds_on is None else keys.builds_on
        self.study.require_known([below], [BASELINE, *scenarios], "a scenario", *place, "builds_on")
        if name in dependants:
            cause = f"these build on each other in a circle: {', '.join((*dependants, name))}."
            raise self.study.file.error(cause, *place, "builds_on")
        base = self._variant(below, (*dependants, name))

        with blamed(self.study, *place, "loads"):
            loads = tuple(self.load_change(load, load.factor) for load in keys.loads)
        with blamed(self.study, *place, "warming"):
            if keys.warming:
                self._require("warming")
            warming = tuple(step.degrees * self.timeline.strength(step) for step in keys.warming)
        events, throughout = self._interventions(keys, place), list(base.throughout)
        for parameter, change in keys.parameters.items():
            with blamed(self.study, *place, "parameters", parameter):
                for event in self._parameter_changes(parameter, change):
                    (events if event.day else throughout).append(event)
        earlier = base.measures
        measures = Measures(earlier.loads + loads, earlier.warming + warming, (*earlier.events, *events))
        return Variant(name, below, measures, tuple(throughout))

    def _interventions(self, scenario: ScenarioKeys, place: tuple[str, str]) -> list[Event]:
        events: list[Event] = []
        for name, keys in scenario.interventions:
            with blamed(self.study, *place, name):
                self._require(name)
                days = [self.timeline.position(date) for date in keys.date or [self.timeline.start]]
                basins = basin_positions(self.lake, keys.basins)
            events += [keys.event(day, basin) for day in days for basin in basins]
        return events

    def _parameter_changes(self, name: str, keys: ParameterChangeKeys) -> list[ParameterChange]:
        column = position_of(name, self.lake.parameters)
        if keys.basins and not self.lake.parameters[column].per_basin:
            raise ValueError("this parameter holds for the whole lake, and cannot differ by basin.")
        factor = 0.0 if keys.value is not None else 1.0 if keys.factor is None else keys.factor
        day, add = self._day_of_change(self.lake.parameters[column], keys), keys.value or keys.add or 0.0
        basins = basin_positions(self.lake, keys.basins)
        return [ParameterChange(day, basin, column, factor, add) for basin in basins]

    def _day_of_change(self, parameter: Parameter, keys: ParameterChangeKeys) -> int:
        """0 stands for the whole run."""
        if self.study.model is None:
            if keys.start:
                raise ValueError("a function gets one value for its whole run, so leave out start.")
            return 0
        day = self.timeline.position(keys.start)
        if {parameter.name, *parameter.aliases}.intersection(self.lake.adjustable):
            return day
        if day > self.timeline.hidden:
            raise ValueError(
                f"{self.study.model_name} cannot change this parameter in the middle of a run. To change it "
                f"for the whole run, give it start = {self.timeline.dates[0].date()}."
            )
        return 0

    def _require(self, measure: str) -> None:
        if measure not in self.lake.measures:
            able = ", ".join([*sorted(self.lake.measures), "changes to parameters"])
            raise ValueError(
                f"{self.study.model_name}, as this study sets it up, cannot represent {measure}. "
                f"It can represent: {able}."
            )


def _names(table: Table) -> set[str]:
    return {table.name, table.path.name, table.path.stem} if table.path else {table.name}
