"""Which of several results fits each series best, and whether the lead is more than chance."""

from collections.abc import Mapping

import numpy as np

from calibra.presentation.finding import Finding
from calibra.presentation.wording import amount, listed, number
from calibra.report.intervals import TimedFit, score_intervals
from calibra.report.stored import Stored
from calibra.scoring.metrics import Fit, UndefinedScore, climatology_skill, rmse

_TIE = 0.01  # of the RMSE. A smaller lead may be sure, but is of no use.

Series = tuple[str, str]
"""A basin and a variable."""


def series_of(results: Mapping[str, Stored]) -> dict[Series, dict[str, Stored]]:
    """For each series, the results that have scored it."""
    found: dict[Series, dict[str, Stored]] = {}
    for name, stored in results.items():
        for basin, variable, _ in stored.fits:
            found.setdefault((basin, variable), {})[name] = stored
    return found


def ranking(results: Mapping[str, Stored], series: Series, period: str) -> Finding | None:
    """None where no result has samples."""
    fits = {name: s.fits[*series, period] for name, s in results.items() if (*series, period) in s.fits}
    if len(fits) < 2:
        return Finding("neutral", f"Only {listed(fits)} is scored in the {period} period.") if fits else None
    errors = {name: float(rmse(timed.fit)[0]) for name, timed in fits.items()}
    best, *others = sorted(errors, key=errors.__getitem__)
    if not all(_same_samples(fits[best], fits[other]) for other in others):
        return Finding(
            "bad", f"No ranking in the {period} period.", "The results were scored on different values."
        )
    unit = results[best].unit(series[1])
    rivals = listed(f"{number(errors[other])} for {other}" for other in others)
    detail = f"RMSE {amount(errors[best], unit)}, against {rivals}."
    if _worse_than_the_season(fits[best].fit):
        detail += " Even the best is worse than the seasonal mean."
    if errors[others[0]] <= (1.0 + _TIE) * errors[best]:
        return Finding("neutral", f"{best} and {others[0]} tie in the {period} period.", detail)
    if all(_surely_better(fits[best], fits[other]) for other in others):
        return Finding("good", f"{best} is clearly best in the {period} period.", detail)
    return Finding("doubtful", f"{best} leads in the {period} period, perhaps by chance.", detail)


def _worse_than_the_season(fit: Fit) -> bool:
    try:
        return bool(climatology_skill(fit)[0] <= 0)
    except UndefinedScore:
        return False


def _same_samples(first: TimedFit, second: TimedFit) -> bool:
    observed = first.fit.cells.observed, second.fit.cells.observed
    return np.array_equal(first.time, second.time) and np.allclose(*observed, rtol=1e-9, atol=0.0)


def _surely_better(first: TimedFit, second: TimedFit) -> bool:
    """The skill of the first with the second in the seasonal mean's place, so that the errors are paired."""
    paired = TimedFit(Fit(first.fit.cells, first.fit.simulated, second.fit.simulated[0]), first.time)
    ends = score_intervals(paired, ["climatology_skill"])
    return bool(ends.get("climatology_skill_low", 0.0) > 0)
