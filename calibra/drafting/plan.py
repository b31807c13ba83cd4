"""Decides what to do with the tables found: the model, its form, the period and what to fit."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from calibra.drafting import coverage
from calibra.drafting.basins import Basin
from calibra.drafting.commented_toml import Comment
from calibra.drafting.model_choice import Candidate, best_candidate, candidates
from calibra.drafting.period import Calendar
from calibra.drafting.survey import Survey
from calibra.drafting.table_entry import TableEntry
from calibra.ensemble.contract import Model
from calibra.ensemble.starter import StarterStudy
from calibra.tables import QUANTITIES
from calibra.tables.totals import TOTALS, with_totals

Span = tuple[pd.Timestamp, pd.Timestamp]

_SURFACE = 0.5  # m


@dataclass
class Plan:
    title: str
    survey: Survey
    basins: list[Basin]
    options: dict[str, Any] = field(default_factory=dict)
    """Keys of [model]."""
    comments: list[Comment] = field(default_factory=list)
    """On [model]."""
    within: Span | None = None
    """The days that the period must keep to."""
    model: Model = field(init=False)
    starter: StarterStudy = field(init=False)
    period: Span | None = None
    validation_start: pd.Timestamp | None = None
    fitted: list[str] = field(default_factory=list)

    def samples(self) -> pd.DataFrame:
        """Date and variable of those that are from the study's basins."""
        names = {"", *(basin.name.casefold() for basin in self.basins)}
        frames = [table.frame for table in self.survey.of("samples")]
        if not frames:
            return pd.DataFrame({"date": pd.DatetimeIndex([]), "variable": []})
        rows = with_totals(pd.concat(frames, ignore_index=True), TOTALS)
        return rows.loc[rows["basin"].str.casefold().isin(names), ["date", "variable"]]


def complete(plan: Plan, model: str | None) -> None:
    among = candidates(model)
    plan.model, plan.starter = best_candidate(among, plan.basins, set(plan.samples()["variable"]))
    _explain_model(plan, among)
    _choose_samples(plan)
    _note_copies(plan.survey.of("samples"))
    samples = plan.samples()
    _choose_period(plan, _fitting_dates(plan.starter, samples))
    if plan.period:
        samples = samples[samples["date"].dt.normalize().between(*plan.period)]
        years = sorted(set(_fitting_dates(plan.starter, samples).year))
        if len(years) > 1:
            plan.validation_start = pd.Timestamp(years[-max(len(years) // 3, 1)], 1, 1)
            samples = samples[samples["date"] < plan.validation_start]
    plan.fitted = plan.starter.fitted(set(samples["variable"]))
    for basin in plan.basins:
        _choose_form(plan, basin)


def _fitting_dates(starter: StarterStudy, samples: pd.DataFrame) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(
        samples["date"][samples["variable"].isin(starter.fitted(set(samples["variable"])))]
    )


def _explain_model(plan: Plan, among: Sequence[Candidate]) -> None:
    """Says what the chosen model lacks, and what another could do with an inflow's loads."""
    chosen, observed = Candidate(plan.model, plan.starter), set(plan.samples()["variable"])
    if len(among) > 1:
        plan.comments.append(Comment("GUESSED", f"the model {plan.model.name}, for {plan.starter.purpose}."))
    inflows, fed = (
        [(basin, inflow) for basin in plan.basins for inflow in basin.inflows],
        chosen.is_fed(plan.basins),
    )
    for basin, inflow in inflows:
        if lack := " or ".join(coverage.lacking_loads(inflow, plan.starter)):
            if plan.starter.guesses_loads:
                inflow.note(
                    Comment(
                        "MISSING",
                        f"it has no {lack}, so a constant is assumed. `join` can bring its samples.",
                    )
                )
            elif fed:
                coverage.set_aside(inflow, basin, plan.survey, f"it has no {lack}")
            else:
                advice = (
                    f"it has no {lack}. It needs {chosen.inflow_columns}, which `join` can bring together."
                )
                inflow.note(Comment("MISSING", advice))
    if not inflows and not fed:
        lack = f"inflows with {chosen.inflow_columns}. Without them no stream brings a load."
        lack += " A steady load is fitted in their place." * plan.starter.guesses_loads
        plan.comments.append(Comment("MISSING", lack))
    for other in among:
        more = [name for name in other.starter.fitted(observed) if name not in plan.starter.fitted(observed)]
        if more and not other.is_fed(plan.basins):
            gain = f"With one, {other.model.name} could fit {', '.join(more)}."
            plan.comments.append(Comment("MISSING", f"an inflow with {other.inflow_columns}. {gain}"))


def _choose_samples(plan: Plan) -> None:
    scored = {output.name for output in plan.model.outputs} | set(plan.starter.parameters)
    by_depth = [output.name for output in plan.model.outputs if output.by_depth]
    for table in plan.survey.of("samples"):
        rows = with_totals(table.frame, scored)
        rows = rows[rows["variable"].isin(scored)]
        if rows.empty:
            plan.survey.set_aside(table, f"the model {plan.model.name} gives none of its variables")
            continue
        placed = rows["depth"].notna() | rows.get("stratum", pd.Series("", rows.index)).fillna("").ne("")
        # Where others of the same variable have a depth, those without may be from anywhere.
        if not placed.groupby(rows["variable"]).any().reindex(by_depth).dropna().all():
            table.add({"depth": _SURFACE})
            table.note(Comment("GUESSED", f"samples without a depth are from {_SURFACE:g} m."))
        labels = table.tables[0].labels
        for name in sorted(set(rows["variable"]) - {"temperature"}):
            if bare := [label for label, unit in labels.get(name, {}).items() if not unit]:
                unit = QUANTITIES[name].unit
                table.note(Comment("GUESSED", f'"{bare[0]}" has no unit, and is taken to be in {unit}.'))
        if (stations := rows["station"].nunique()) > len(plan.basins):
            table.note(
                Comment("CHECK", f"all {stations} stations are taken to be in the lake; `where` picks some.")
            )


def _note_copies(tables: list[TableEntry]) -> None:
    same = ["date", "basin", "depth", "variable", "value"]
    for earlier, later in itertools.combinations(tables, 2):
        if earlier.keys.get("basin") == later.keys.get("basin"):
            both = later.frame.merge(earlier.frame[same].drop_duplicates())
            if len(both):
                later.note(
                    Comment("CHECK", f"{len(both):,} values are also in {earlier.name}, and count twice.")
                )


def _choose_period(plan: Plan, sampled: pd.DatetimeIndex) -> None:
    calendar = Calendar(sampled, plan.starter.years)
    if plan.within:
        calendar.require(*plan.within)
    driven = [
        coverage.admit_weather(basin, calendar, plan.starter) or _admit_profiles(plan, basin, calendar)
        for basin in plan.basins
    ]
    if not all(driven):
        return
    for basin in plan.basins:
        coverage.admit_streams(basin, calendar, plan.survey, plan.starter)
    plan.period = calendar.period()
    for table in plan.survey.entries:
        if table.role in ("weather", "inflow", "outflow"):
            coverage.bridge_gaps(table, *plan.period, chemistry=bool(plan.starter.loads))
    doubt = f"the period: the best sampled years that the forcing covers, {plan.starter.years} at most."
    plan.comments.append(Comment("GUESSED", doubt))


def _admit_profiles(plan: Plan, basin: Basin, calendar: Calendar) -> bool:
    """Without weather, measured temperatures can still carry the chemistry."""
    for table in plan.survey.of("samples") if plan.starter.runs_on_profiles and not basin.weather else ():
        own = table.frame["basin"].isin(["", basin.name]) & (
            table.keys.get("basin", basin.name) == basin.name
        )
        rows = table.frame[own & (table.frame["variable"] == "temperature")]
        days = pd.DatetimeIndex(rows["date"]).normalize().unique().sort_values()
        if calendar.admit([days], coverage.SAMPLING_GAP - 1, always=True):
            source = table.source if isinstance(table.source, dict) else {"file": table.source}
            basin.keys["profiles"] = source | {"fill_gaps": coverage.SAMPLING_GAP}
            lack = "weather. Measured temperatures stand in for it, so their scores mean nothing."
            basin.comments.append(Comment("MISSING", lack))
            return True
    return False


def _choose_form(plan: Plan, basin: Basin) -> None:
    if plan.starter.basin_form:
        depth = float(basin.hypsography.frame["depth"].max()) if basin.hypsography else 0.0
        keys, reason = plan.starter.basin_form(depth, plan.fitted)
        basin.keys |= keys
        basin.comments.append(Comment("GUESSED", reason))
