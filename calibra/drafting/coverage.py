"""Fits the forcing to one period: bridges short gaps, and does without what is too patchy."""

from collections.abc import Sequence

import pandas as pd

from calibra.drafting.basins import Basin
from calibra.drafting.commented_toml import Comment
from calibra.drafting.period import Calendar, longest_gap
from calibra.drafting.survey import Survey
from calibra.drafting.table_entry import CHEMISTRY, TableEntry
from calibra.ensemble.starter import StarterStudy

# The longest gaps that a draft bridges, in days. Streams are often not sampled in winter.
WEATHER_GAP, FLOW_GAP, SAMPLING_GAP = 14, 31, 190
_WINTER = 125  # d; a longer gap in the weather than WEATHER_GAP is filled from the seasons, up to this


def lacking_loads(inflow: TableEntry, starter: StarterStudy) -> list[str]:
    return [
        substance
        for substance, names in starter.loads.items()
        if not all(set(names) & set(table.frame) for table in inflow.tables)
    ]


def _times(entry: TableEntry, names: Sequence[str]) -> list[pd.Index]:
    """When each of the columns has a value, in each stream."""
    return [
        table.frame[name].dropna().index if name in table.frame else pd.DatetimeIndex([])
        for table in entry.tables
        for name in names
    ]


def admit_weather(basin: Basin, calendar: Calendar, starter: StarterStudy) -> bool:
    """False if there is no air temperature to run on."""
    weather = basin.weather
    if not weather:
        return False
    air = _times(weather, ["air_temperature"])
    gap = next((gap for gap in (WEATHER_GAP, _WINTER) if calendar.admit(air, gap)), WEATHER_GAP)
    if not calendar.admit(air, gap, always=True):
        return False
    for need, (choices, constant) in starter.weather.items():
        if not any(calendar.admit(_times(weather, names), gap) for names in choices):
            basin.keys.setdefault("assume", {})[need] = constant
            wanted = " or ".join(" with ".join(names) for names in choices)
            doubt = f"a constant {need} of {constant:g}, as the weather has no steady record of {wanted}."
            basin.comments.append(Comment("GUESSED", doubt))
    return True


def admit_streams(basin: Basin, calendar: Calendar, survey: Survey, starter: StarterStudy) -> None:
    for stream in [*basin.inflows, *filter(None, [basin.outflow])]:
        lack = None if calendar.admit(_times(stream, ["flow"]), FLOW_GAP) else "flow"
        for substance, names in starter.loads.items() if stream.role == "inflow" else ():
            records = [_times(stream, [name]) for name in names if name in stream.frame]
            if not lack and records and not any(calendar.admit(times, SAMPLING_GAP) for times in records):
                lack = substance
        if lack:
            set_aside(
                stream, basin, survey, f"its {lack} does not cover the years of the weather and samples"
            )


def set_aside(stream: TableEntry, basin: Basin, survey: Survey, reason: str) -> None:
    survey.set_aside(stream, reason)
    basin.inflows = [other for other in basin.inflows if other is not stream]
    if basin.outflow is stream:
        basin.outflow = None
        basin.keys.pop("outlet_depth", None)
    basin.comments.append(Comment("MISSING", f"the {stream.role} {stream.name} is left out, as {reason}."))


def bridge_gaps(entry: TableEntry, first: pd.Timestamp, last: pd.Timestamp, *, chemistry: bool) -> None:
    """Sets `fill_gaps`, and passes over the columns that it would not mend."""
    gaps: dict[str, int] = {}
    for table in entry.tables:
        for name in map(str, table.frame):
            if name in CHEMISTRY and not chemistry:
                continue
            allowed = WEATHER_GAP if entry.role == "weather" else FLOW_GAP if name == "flow" else SAMPLING_GAP
            gap = longest_gap(table.frame[name].dropna().index, first, last)
            owner = next((other for other in entry.joined if name in other.frame), entry)
            if gap and entry.role == "weather" and allowed < gap <= _WINTER:
                entry.add({"fill_seasonal": True})
                entry.note(Comment("GUESSED", "longer gaps are filled from the record's own seasons."))
                gaps[name] = allowed
            elif gap is None or gap > allowed:
                owner.add({"columns": dict.fromkeys(table.labels.get(name, ()), "")})
                entry.note(Comment("CHECK", f"{name} is not read, as it does not cover the run."))
            elif gap and owner is not entry:
                owner.add({"fill_gaps": SAMPLING_GAP})
            elif gap:
                gaps[name] = max(gap, gaps.get(name, 0))
    if gaps:
        entry.add({"fill_gaps": max(gaps.values())})
        sizes = ", ".join(f"{name} {days} d" for name, days in gaps.items())
        entry.note(Comment("GUESSED", f"gaps are interpolated. The longest: {sizes}."))
