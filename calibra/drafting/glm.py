"""A plan from a GLM set-up: its shape, forcing, period and starting state, and the samples beside it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from calibra.drafting.basins import Basin, deal
from calibra.drafting.commented_toml import Comment
from calibra.drafting.plan import Plan, Span
from calibra.drafting.roles import Role
from calibra.drafting.survey import Survey
from calibra.drafting.table_entry import TableEntry
from calibra.errors import CalibraError
from calibra.external.namelists import read_namelist

_TUNED = {
    "meteorology": ("wind_factor", "sw_factor", "lw_factor", "at_factor", "rh_factor"),
    "light": ("kw",),
}
_WRITTEN = {
    "csv_lake_fname": "lake",
    "csv_point_fname": "WQ_",
    "csv_outlet_fname": "outlet_",
    "csv_ovrflw_fname": "overflow",
}


class _Setup:
    def __init__(self, path: Path) -> None:
        self.path, self._groups = path, read_namelist(path)
        if "morphometry" not in self._groups:
            raise CalibraError(f"{path}: it has no &morphometry. Name GLM's main namelist, usually glm3.nml.")

    def values(self, group: str, name: str) -> list[Any]:
        entries = self._groups.get(group, {})
        if not isinstance(entries, Mapping):
            raise CalibraError(f"{self.path}: &{group} stands more than once. Keep one.")
        given = entries.get(name)
        return [] if given is None else given if isinstance(given, list) else [given]

    def value(self, group: str, name: str, default: Any = None, index: int = 0) -> Any:
        given = self.values(group, name)[index : index + 1]
        return default if given in ([], [None]) else given[0]

    def number(self, group: str, name: str, default: Any = None, index: int = 0) -> Any:
        given = self.value(group, name, default, index)
        if not isinstance(given, int | float | None):
            raise CalibraError(f"{self.path}: {name} in &{group} is {given!r}. Give a number.")
        return given

    def files(self, group: str, name: str) -> list[str]:
        """Older set-ups list several files in one text."""
        return [part.strip() for text in self.values(group, name) for part in str(text or "").split(",")]


def plan_from_glm(namelist: Path, home: Path) -> Plan:
    setup, survey = _Setup(namelist), Survey(home)
    shape = TableEntry("hypsography", namelist, home)
    shape.read()
    survey.entries.append(shape)
    lacks: list[Comment] = []
    named = {namelist.resolve()}
    for role, name, keys, reason in _forcing(setup):
        path = _locate(namelist.parent, name)
        if path is None:
            lacks.append(Comment("MISSING", f"the {role} {name}, which {namelist.name} names, is not there."))
            continue
        named.add(path.resolve())
        table = TableEntry(role, path, home, keys)
        if path != namelist.parent / name.replace("\\", "/"):
            table.note(Comment("GUESSED", f"this is the file that {namelist.name} expects in another place."))
        if reason:
            survey.unused[table.name] = reason
        else:
            survey.take(table)
    survey.search(
        lambda path, role: role not in (None, "samples") or path.resolve() in named or _is_output(setup, path)
    )

    basins = deal(survey)
    basins[0].comments += lacks
    plan = Plan(str(setup.value("morphometry", "lake_name", home.resolve().name)), survey, basins)
    plan.within = _span(setup)
    top = max(setup.values("morphometry", "h"))
    if (latitude := setup.number("morphometry", "latitude")) is not None:
        plan.options["latitude"] = latitude
    if top > 0:
        plan.options["altitude"] = round(top)
    _levels(setup, basins[0], top, float(shape.frame["depth"].max()))
    tuned = {name: setup.number(group, name, 1) for group, names in _TUNED.items() for name in names}
    if listed := ", ".join(f"{name} = {value:g}" for name, value in tuned.items() if value != 1):
        plan.comments.append(
            Comment("CHECK", f"values tuned for GLM's equations are not taken over: {listed}.")
        )
    return plan


def carry_start(namelist: Path, plan: Plan) -> None:
    """GLM's first profile and level hold only for its first day."""
    setup, basin = _Setup(namelist), plan.basins[0]
    if not (plan.period and plan.within and basin.hypsography) or (plan.period[0] - plan.within[0]).days > 1:
        return
    depths, values = (setup.values("init_profiles", name) for name in ("the_depths", "the_temps"))
    count = setup.number("init_profiles", "num_depths", len(depths))
    if profile := [list(pair) for pair in zip(depths, values, strict=False)][: int(count)]:
        basin.keys["initial_temperature"] = profile
    depth = float(basin.hypsography.frame["depth"].max())
    if level := round(setup.number("init_profiles", "lake_depth", depth) - depth, 3):
        basin.keys["initial_level"] = level


def _forcing(setup: _Setup) -> list[tuple[Role, str, dict[str, Any], str]]:
    """Each file with its keys, and the reason if it cannot be used."""
    keys: dict[str, Any] = {}
    if str(setup.value("meteorology", "lw_type", "LW_IN")).upper() == "LW_NET":
        keys["columns"] = {"LongWave": ""}
    if (rain := setup.number("meteorology", "rain_factor", 1)) != 1:
        keys["scale"] = {"precipitation": rain}
    tables: list[tuple[Role, str, dict[str, Any], str]] = [
        ("weather", name, keys, "") for name in setup.files("meteorology", "meteo_fl")[:1]
    ]
    streams: dict[Role, str] = {"inflow": "num_inflows", "outflow": "num_outlet"}
    for role, counter in streams.items():
        for index, name in enumerate(setup.files(role, f"{role}_fl")[: int(setup.number(role, counter, 0))]):
            factor = setup.number(role, f"{role}_factor", 1, index)
            submerged = setup.value(role, "subm_flag", False, index)
            reason = "GLM lets it in below the surface, which an inflow here cannot" * bool(submerged)
            tables.append((role, name, {} if factor == 1 else {"scale": {"flow": factor}}, reason))
    return tables


def _locate(folder: Path, name: str) -> Path | None:
    """Where the namelist says, or else the one file of that name nearby, in any letter case."""
    path = folder / name.replace("\\", "/")
    if path.is_file():
        return path
    nearby = (other for pattern in ("*", "*/*") for other in folder.glob(pattern))
    alike = [other for other in nearby if other.name.lower() == path.name.lower() and other.is_file()]
    return alike[0] if len(alike) == 1 else None


def _is_output(setup: _Setup, path: Path) -> bool:
    """What GLM wrote must not pass for samples."""
    folder = (setup.path.parent / str(setup.value("output", "out_dir", "."))).resolve()
    if path.resolve().parent != folder:
        return False
    stems = {str(setup.value("output", key, usual)) for key, usual in _WRITTEN.items()}
    return folder != setup.path.resolve().parent or bool({path.stem, path.stem.rstrip("0123456789.")} & stems)


def _span(setup: _Setup) -> Span:
    start, stop = (
        pd.to_datetime(str(setup.value("time", key)), errors="coerce", format="ISO8601")
        for key in ("start", "stop")
    )
    if setup.number("time", "timefmt", 2) == 3 or pd.isna(stop):
        stop = start + pd.Timedelta(days=setup.number("time", "num_days", 0))
    if pd.isna(start) or pd.isna(stop) or stop <= start:
        raise CalibraError(f"{setup.path}: &time needs a start, and a later stop or num_days. Correct them.")
    return start.normalize(), (stop - pd.Timedelta(seconds=1)).normalize()


def _levels(setup: _Setup, basin: Basin, top: float, depth: float) -> None:
    """GLM's elevations, as levels from the top of the hypsography."""
    crest = round(setup.number("morphometry", "crest_elev", top) - top, 3)
    if -depth < crest < 0:
        basin.keys["spill_level"] = crest
    if not basin.outflow:
        return
    # Type 1 is a fixed outlet, and 2 one that floats. GLM moves the others by oxygen or temperature.
    kind = 2 if setup.value("outflow", "flt_off_sw", False) else setup.number("outflow", "outlet_type", 1)
    given = setup.number("outflow", "outl_elvs", top if kind != 2 else 0)
    if kind == 2 and 0 < given <= depth:
        text = (
            f"GLM's outlet floats {given:g} m below the surface. Here it stays that far below the full level."
        )
        basin.comments.append(Comment("CHECK", text))
    elif kind > 2:
        text = f"GLM moves its outlet (outlet_type = {kind}). Here it stays at outl_elvs."
        basin.comments.append(Comment("CHECK", text))
    if 0 < (outlet := given if kind == 2 else round(top - given, 3)) <= depth:
        basin.keys["outlet_depth"] = outlet
