"""Deals the tables out to basins: one for each hypsography."""

import difflib
import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from calibra.drafting.commented_toml import Comment
from calibra.drafting.survey import Survey
from calibra.drafting.table_entry import CHEMISTRY, TableEntry
from calibra.tables.names import plain

_COMMON_WORDS = re.compile(
    r"hyps\w*|bathy\w*|morph\w*|areas?|depths?|data|standard|init|curve|lake|basin|glm\d?"
)


@dataclass
class Basin:
    name: str
    hypsography: TableEntry | None
    weather: TableEntry | None = None
    inflows: list[TableEntry] = field(default_factory=list)
    outflow: TableEntry | None = None
    keys: dict[str, Any] = field(default_factory=dict)
    comments: list[Comment] = field(default_factory=list)


def deal(survey: Survey) -> list[Basin]:
    shapes = survey.of("hypsography")
    for shape in shapes:
        if shape.path.suffix.lower() == ".nml" and any(s.path.suffix.lower() != ".nml" for s in shapes):
            survey.set_aside(shape, "a table gives the hypsography; `calibra init --from-glm` reads this")
    shapes = survey.of("hypsography")
    sampled = _sampled_basins(survey)
    basins = _several(shapes, sampled) if len(shapes) > 1 else [_only(next(iter(shapes), None), sampled)]
    for basin in basins:
        weather = [table for table in survey.of("weather") if _owner(table, basins) in (basin, None)]
        basin.weather = max(weather, key=lambda t: (_owner(t, basins) is basin, _fullness(t)), default=None)
    for table in survey.of("weather"):
        if not any(basin.weather is table for basin in basins):
            survey.set_aside(table, "another table has fuller weather")
    for table in (*survey.of("inflow"), *survey.of("outflow"), *survey.of("samples")):
        _place(table, _owner(table, basins), survey, len(basins) > 1)
    _join_chemistry(survey, basins)
    return basins


def _join_chemistry(survey: Survey, basins: list[Basin]) -> None:
    """A flow without chemistry takes the stream samples whose file's name is most like its own."""
    analyses = survey.of("stream samples")
    for inflow in (inflow for basin in basins for inflow in basin.inflows if analyses):
        if not set(CHEMISTRY) & set(inflow.frame):
            likest = difflib.get_close_matches(inflow.name, [table.name for table in analyses], 1, 0.0)[0]
            inflow.join(next(table for table in analyses if table.name == likest))
            inflow.note(Comment("GUESSED", f"its water is that of the samples in {likest}."))
    for table in analyses:
        if not any(table in inflow.joined for basin in basins for inflow in basin.inflows):
            survey.set_aside(table, "it seems to hold a stream's samples, but no flow lacks them")


def _place(table: TableEntry, basin: Basin | None, survey: Survey, several: bool) -> None:
    if table.role == "samples" and (not several or (table.frame["basin"] != "").all()):
        return
    if basin is None:
        survey.set_aside(table, f"it holds {table.role}, but its name does not tell of which basin")
    elif table.role == "samples":
        table.add({"basin": basin.name})
        table.note(Comment("GUESSED", f"by its name it is from {basin.name}."))
    elif table.role == "inflow":
        basin.inflows.append(table)
    elif basin.outflow is None:
        basin.outflow = table
    else:
        survey.set_aside(table, "a basin takes one outflow, so add the two together")


def _sampled_basins(survey: Survey) -> list[str]:
    """The names in the samples, the most frequent first."""
    names = [table.frame["basin"] for table in survey.of("samples")]
    return [str(name) for name in pd.concat(names).value_counts().index if name] if names else []


def _only(shape: TableEntry | None, sampled: list[str]) -> Basin:
    if len(sampled) < 2:
        return Basin(sampled[0] if sampled else "lake", shape)
    name = next((name for name in sampled if shape and plain(name) in plain(shape.name)), sampled[0])
    others = ", ".join(other for other in sampled if other != name)
    doubt = f"the lake is the samples' basin {name}. Those of {others} need a basin and a shape of their own."
    return Basin(name, shape, comments=[Comment("GUESSED", doubt)])


def _several(shapes: list[TableEntry], sampled: list[str]) -> list[Basin]:
    """Each is named as in the samples, or else by the words that only its own file's name has."""
    words = [
        re.findall(r"[^\W_]+", f"{PurePosixPath(s.file).with_suffix('')} {s.keys.get('sheet', '')}".lower())
        for s in shapes
    ]
    shared = set.intersection(*map(set, words))
    basins: list[Basin] = []
    for number, (shape, own) in enumerate(zip(shapes, words, strict=True), 1):
        telling = "_".join(w for w in own if w not in shared and not _COMMON_WORDS.fullmatch(w))
        name = next((name for name in sampled if plain(name) == plain(telling)), telling)
        taken = not name or any(basin.name == name for basin in basins)
        basins.append(Basin(f"basin_{number}" if taken else name, shape))
    doubt = "each hypsography is a basin, and the names of the other files tell which basin they belong to."
    lack = 'how the basins are joined. Give each but the last drains_to = "the next one".'
    basins[0].comments += [Comment("GUESSED", doubt), Comment("MISSING", lack)]
    return basins


def _owner(table: TableEntry, basins: list[Basin]) -> Basin | None:
    if len(basins) == 1:
        return basins[0]
    words = f"_{'_'.join(map(plain, re.findall(r'[^_./ ()-]+', table.name)))}_"
    named = [b for b in basins if f"_{'_'.join(map(plain, re.split('[_ -]', b.name)))}_" in words]
    return max(named, key=lambda basin: len(basin.name), default=None)


def _fullness(weather: TableEntry) -> int:
    """Days with a value, summed over the columns."""
    days = pd.DatetimeIndex(weather.frame.index).normalize()
    return int(weather.frame.notna().groupby(days).any().to_numpy().sum())
