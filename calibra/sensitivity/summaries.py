"""The numbers of a run whose sensitivity is studied: means, peaks and scores, for each basin."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from calibra.arrays import Floats
from calibra.ensemble.request import Request
from calibra.scoring.cells import Cells
from calibra.scoring.metrics import METRICS, Fit, UndefinedScore
from calibra.sensitivity.common_keys import SummaryKeys
from calibra.study.load import Study
from calibra.study.observations import request_for
from calibra.tables import QUANTITIES


@dataclass(frozen=True)
class Summary:
    name: str
    basin: str
    meaning: str
    """The name that it has unless the user gives one. Equal meanings are equal numbers."""
    request: Request
    reduce: Callable[[Floats], Floats]
    """From members × the request's slots to one number for each member."""


def summaries_for(study: Study, wanted: Sequence[SummaryKeys] | None) -> list[Summary]:
    summaries: list[Summary] = []
    for keys in wanted or _defaults(study):
        built = by_basin(study, keys, "outputs")
        _require_new_name(study, built[0], summaries, "outputs")
        summaries += built
    return summaries


def by_basin(study: Study, keys: SummaryKeys, where: str) -> list[Summary]:
    """`where` is the key of [sensitivity] that asks for it."""
    outputs = [output.name for output in study.lake.outputs]
    study.require_known([keys.variable], outputs, "an output of the model", "sensitivity", where)
    try:
        return _scored(study, keys) if keys.is_score else _over_days(study, keys)
    except ValueError as problem:
        raise study.file.error(str(problem), "sensitivity", where) from None


def by_month(study: Study, wanted: Sequence[SummaryKeys] | None) -> list[tuple[int, Summary]]:
    """Each mean and peak again for each of its calendar months, under its own name."""
    over_days = [keys for keys in wanted or _defaults(study) if not keys.is_score]
    if not study.lake.dated or not over_days:
        cause = "monthly needs a model that gives values by date, and a mean or a peak among the outputs."
        raise study.file.error(cause, "sensitivity", "method")
    monthly = []
    for keys in over_days:
        name = by_basin(study, keys, "outputs")[0].name
        for month in sorted(set(study.lake.days.month) & set(keys.months or range(1, 13))):
            own = keys.model_copy(update={"months": (month,), "name": name})
            monthly += [(month, summary) for summary in by_basin(study, own, "outputs")]
    return monthly


def include(study: Study, summaries: list[Summary], summary: Summary, where: str) -> int:
    """Appends the summary unless its equal is there, and gives its position."""
    for position, other in enumerate(summaries):
        if (other.meaning, other.basin) == (summary.meaning, summary.basin):
            return position
    _require_new_name(study, summary, [other for other in summaries if other.basin == summary.basin], where)
    summaries.append(summary)
    return len(summaries) - 1


def _require_new_name(study: Study, summary: Summary, others: list[Summary], where: str) -> None:
    if any(summary.name == other.name for other in others):
        cause = f"'{summary.name}' stands twice. Give each a name of its own."
        raise study.file.error(cause, "sensitivity", where)


def _defaults(study: Study) -> list[SummaryKeys]:
    names = [output.name for output in study.lake.outputs]
    observed = set(study.observations.for_calibration["variable"]) if study.observations else set()
    if study.reference:
        # A built-in model has many inner pools, which would crowd the report.
        names = [name for name in names if name in (observed or QUANTITIES)] or names
    scores = [SummaryKeys(variable=name, summary="rmse") for name in names if name in observed]
    return [SummaryKeys(variable=name) for name in names] + scores


def _over_days(study: Study, keys: SummaryKeys) -> list[Summary]:
    lake = study.lake
    days = np.flatnonzero(lake.days.month.isin(keys.months or range(1, 13)))
    if not len(days) or (keys.months and not lake.dated):
        raise ValueError(f"the run has no days in the months {list(keys.months or ())}.")
    name = f"{keys.variable}_{keys.summary}" if lake.dated else keys.variable
    name += f"_months_{'_'.join(map(str, keys.months))}" if keys.months else ""
    depths = np.atleast_1d(np.nan if keys.depth is None else keys.depth)
    name += "" if keys.depth is None else f"_at_{'_to_'.join(f'{depth:g}' for depth in depths)}_m"
    output = [output.name for output in lake.outputs].index(keys.variable)
    if keys.depth is not None and not lake.outputs[output].by_depth:
        raise ValueError(f"the model does not give {keys.variable} by depth. Leave depth out.")

    summaries = []
    for index, basin in enumerate(lake.basins):
        points = Request.points(days, index, output, depths.min(), depths.max())
        request = points.mean() if keys.summary == "mean" else points.maximum()
        summaries.append(Summary(keys.name or name, basin, name, request, lambda slots: slots[:, 0]))
    return summaries


@dataclass(frozen=True)
class _Scorer:
    measure: Callable[[Fit], Floats]
    cells: Cells
    climatology: Floats
    slots: np.ndarray

    def __call__(self, values: Floats) -> Floats:
        simulated = self.cells.simulated(np.take(values, self.slots, axis=1))
        return self.measure(Fit(self.cells, simulated, self.climatology))


def _scored(study: Study, keys: SummaryKeys) -> list[Summary]:
    meaning = f"{keys.variable}_{keys.summary}"
    name = keys.name or meaning
    samples = study.observations.for_calibration if study.observations else None
    if samples is None or keys.variable not in set(samples["variable"]):
        raise ValueError(f"{name} needs observations of {keys.variable} in the calibration period.")
    measure = next(measure for score, measure in METRICS.items() if score == keys.summary)
    summaries = []
    for basin, series in samples[samples["variable"] == keys.variable].groupby("basin"):
        request, slots = request_for(series)
        cells = Cells.of(series, study.keys.scores.aggregate)
        scorer = _Scorer(measure, cells, cells.climatology(cells), slots)
        try:
            scorer(np.zeros((1, request.size)))
        except UndefinedScore as reason:
            raise ValueError(f"{name} is undefined in {basin}: {reason}.") from None
        summaries.append(Summary(name, str(basin), meaning, request, scorer))
    return summaries
