"""The days of a scenario: those of the study, and after them repeated years of its forcing."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.scenarios.keys import ScenarioTables, Timed
from calibra.study.load import Study

_LONGEST = 500  # years after the study's end
_DAY = pd.Timedelta(days=1)


@dataclass(frozen=True)
class Timeline:
    dates: pd.DatetimeIndex
    """Every day after the spin-up."""
    repeated: pd.DatetimeIndex
    """For each day after the study's end, the date whose forcing it takes."""
    hidden: int
    """Days of spin-up, which no measure touches."""
    start: datetime.date

    def position(self, date: datetime.date | None) -> int:
        """Of a day among all that are run. None stands for `start`."""
        day = pd.Timestamp(date or self.start)
        if not self.dates[0].normalize() <= day <= self.dates[-1]:
            later = " To run longer, give end and repeat in [projection]." * (day > self.dates[-1])
            first, last = self.dates[[0, -1]].date
            raise ValueError(f"{day.date()} lies outside the run, which is from {first} to {last}.{later}")
        return self.hidden + int(self.dates.searchsorted(day))

    def strength(self, keys: Timed) -> Floats:
        """From 0 to 1, for each day that is run."""
        start = keys.start or self.start
        for name, date in {"reached": keys.reached, "end": keys.end}.items():
            if date and date < start:
                raise ValueError(f"{name} ({date}) lies before the change starts ({start}).")
        elapsed = np.arange(self.hidden + len(self.dates)) - self.position(start) + 1.0
        strength = np.clip(elapsed / (((keys.reached or start) - start).days + 1), 0.0, 1.0)
        return strength if keys.end is None else strength * (elapsed <= (keys.end - start).days + 1)


def plan_timeline(study: Study) -> Timeline:
    keys, days = study.keys_of(ScenarioTables).projection, study.lake.days
    if study.setting is None and (keys.end or keys.repeat):
        cause = "a function runs over dates of its own, so leave out end and repeat."
        raise study.file.error(cause, "projection")
    if keys.start and not study.lake.dated:
        raise study.file.error("the function's results have no dates.", "projection", "start")
    future = _future(study)
    timeline = Timeline(
        dates=pd.DatetimeIndex(days.append(future)),
        repeated=_repeated(study, future),
        hidden=study.setting.spin_up_days if study.setting else 0,
        start=keys.start or (future if len(future) else days)[0].date(),
    )
    try:
        timeline.position(None)
    except ValueError as problem:
        raise study.file.error(str(problem), "projection", "start") from None
    return timeline


def _future(study: Study) -> pd.DatetimeIndex:
    end, days = study.keys_of(ScenarioTables).projection.end, study.lake.days
    if end is None:
        return days[:0]
    if end < days[-1].date() or end.year > days[-1].year + _LONGEST:
        cause = f"it must lie between model.end ({days[-1].date()}) and {_LONGEST} years later."
        raise study.file.error(cause, "projection", "end")
    return pd.date_range(days[-1] + _DAY, end, unit=days.unit)


def _repeated(study: Study, future: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Each day keeps its month and day, so that the seasons never slip."""
    repeat, days = study.keys_of(ScenarioTables).projection.repeat, study.lake.days
    if not len(future):
        if repeat:
            raise study.file.error(
                "nothing is repeated unless end lies after model.end.", "projection", "repeat"
            )
        return future
    earliest, latest = (days[0] - _DAY).year + 1, (days[-1] + _DAY).year - 1
    if earliest > latest:
        raise study.file.error("the run has no whole calendar year to repeat.", "projection", "end")
    if repeat is None:
        cause = f"say which years' forcing follows model.end, such as repeat = [{earliest}, {latest}]."
        raise study.file.error(cause, "projection", "end")
    first, last = repeat
    if not earliest <= first <= last <= latest:
        cause = f"give a first and a last year among the run's whole years, {earliest} to {latest}."
        raise study.file.error(cause, "projection", "repeat")
    years = first + (future.year.to_numpy() - future[0].year) % (last - first + 1)
    months = ((years - 1970) * 12 + future.month.to_numpy() - 1).astype("datetime64[M]")
    month_ends = (months + np.timedelta64(1, "M")).astype("datetime64[D]") - np.timedelta64(1, "D")
    dates = np.minimum(months.astype("datetime64[D]") + (future.day.to_numpy() - 1), month_ends)
    return pd.DatetimeIndex(dates).as_unit(days.unit)
