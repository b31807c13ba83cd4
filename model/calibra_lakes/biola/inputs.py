"""Turns a study's streams and additions into the arrays that the kernels read."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from calibra.arrays import Floats
from calibra.ensemble.declarations import Input
from calibra.ensemble.setting import Setting
from calibra.errors import CalibraError
from calibra.tables import QUANTITIES, Quantity, Table, TableSource, read_series, samples_per_day
from calibra_lakes.biola.loads import STREAM_COLUMNS
from calibra_lakes.lake.loads import amounts, within_total

_STREAM_COLUMNS = {
    "total_p": "or phosphate, with organic_p if known",
    "total_n": "or dissolved nitrogen, with organic_n if known",
    "phosphate": "optional",
    "organic_p": "only without total_p",
    "dissolved_n": "optional",
    "ammonium": "with nitrate, in place of dissolved_n",
    "nitrate": "with ammonium or alone, in place of dissolved_n",
    "organic_n": "optional",
    "oxygen": "optional; else saturated",
}
_ADDED = [
    Quantity(name, "kg/d", "", QUANTITIES[name].aliases, possible=(0.0, np.inf), substance=substance)
    for name, substance in {"phosphate": "P", "dissolved_n": "N", "oxygen": "O2"}.items()
]
INPUTS = (
    *(Input("inflows", name, "mg/L", note) for name, note in _STREAM_COLUMNS.items()),
    *(Input("additions", quantity.name, quantity.unit, "optional") for quantity in _ADDED),
)


def chemistry(own: Sequence[str]) -> list[Quantity]:
    """What is read from an inflow's table, with the columns that a study's own pools name."""
    names = dict.fromkeys([*_STREAM_COLUMNS, *own])
    return [QUANTITIES.get(name) or Quantity(name, "mg/L", "", possible=(0.0, np.inf)) for name in names]


def _flow_weighted(setting: Setting, table: Table, column: str) -> Floats:
    per_day = samples_per_day(table)
    flow = setting.forcing(table, "flow", per_day).reshape(-1, per_day)
    weights = np.where(flow.sum(axis=1, keepdims=True) > 0, flow, 1.0)
    return np.asarray(np.average(amounts(setting, table, column, per_day), axis=1, weights=weights))


def brings_phosphorus(table: Table) -> bool:
    return bool({"total_p", "phosphate"} & set(table.frame))


def stream_chemistry(
    setting: Setting, table: Table, own: Sequence[str], assumed: Mapping[Any, float], notes: list[str]
) -> Floats:
    """Days × STREAM_COLUMNS and then the study's `own`. What had to be assumed is added to `notes`."""
    given = {name: _flow_weighted(setting, table, name) for name in _STREAM_COLUMNS if name in table.frame}
    unknown = np.full(len(setting.days), np.nan)
    if "dissolved_n" not in given:
        if "nitrate" in given or ("ammonium" in given and "total_n" not in given):
            given["dissolved_n"] = np.sum(
                [given[name] for name in ("nitrate", "ammonium") if name in given], axis=0
            )
            if missing := {"nitrate", "ammonium"} - set(given):
                notes.append(f"{table.name}: with no {missing.pop()}, that is taken to be 0.")
        elif "total_n" in given and "organic_n" in given:
            given["dissolved_n"] = np.maximum(given["total_n"] - given["organic_n"], 0.0)
        elif "ammonium" in given:
            notes.append(f"{table.name}: ammonium is not used, as there is no nitrate to go with it.")
    for total, dissolved in (("total_p", "phosphate"), ("total_n", "dissolved_n")):
        if total in assumed and not {total, dissolved} & set(given):
            given[total] = np.full(len(unknown), assumed[total])
            notes.append(f"{table.name}: with no {total}, that is taken to be {assumed[total]:g} mg/L.")
    total_p, phosphate = _total_and_dissolved(table, given, ("total_p", "phosphate", "organic_p"), notes)
    total_n, dissolved_n = _total_and_dissolved(table, given, ("total_n", "dissolved_n", "organic_n"), notes)

    if phosphate is not None:
        bound_p = total_p - phosphate
    elif dissolved_n is not None:
        bound_p = total_p
        notes.append(f"{table.name}: phosphorus enters as detritus as far as the organic nitrogen reaches.")
    else:
        bound_p = unknown
        notes.append(f"{table.name}: inflow_particulate_share divides total_p into detritus and phosphate.")
    if "oxygen" not in given:
        notes.append(f"{table.name}: the stream is taken to be saturated with oxygen.")
    columns = {
        "total_p": total_p,
        "total_n": total_n,
        "bound_p": bound_p,
        "dissolved_n": unknown if dissolved_n is None else dissolved_n,
        "oxygen": given.get("oxygen", unknown),
    }
    for name in own:
        columns[name] = (
            _flow_weighted(setting, table, name) if name in table.frame else np.zeros(len(unknown))
        )
        if name not in table.frame:
            notes.append(f"{table.name}: with no {name}, that is taken to be 0.")
    return np.column_stack([columns[name] for name in (*STREAM_COLUMNS, *own)])


def _total_and_dissolved(
    table: Table, given: dict[str, Floats], names: tuple[str, str, str], notes: list[str]
) -> tuple[Floats, Floats | None]:
    total, dissolved, organic = (given.get(name) for name in names)
    if total is None:
        if dissolved is None:
            raise CalibraError(
                f"{table.name}: BIOLA needs a column for {names[0]} or {names[1]}. Add one, "
                f'or say which it is with columns = {{ "its name in the file" = "{names[0]}" }}, or '
                f"state a constant with inflow_chemistry = {{ {names[0]} = … }}."
            )
        if organic is None:
            notes.append(
                f"{table.name}: with no {names[0]} or {names[2]}, the stream brings only {names[1]}."
            )
        return dissolved + (0.0 if organic is None else organic), dissolved
    if dissolved is None:
        return total, None
    return total, within_total(table, given, [names[1]], names[0], notes)[names[1]]


def added_amounts(setting: Setting, table: Table) -> Floats:
    """Days × phosphate, dissolved N and oxygen, in g/d."""
    if not any(quantity.name in table.frame for quantity in _ADDED):
        raise CalibraError(
            f"{table.name}: there is nothing to add. Give oxygen, phosphate or dissolved_n, in kg/d."
        )
    nothing = np.zeros((len(setting.days), 1))
    return 1000.0 * np.hstack(
        [amounts(setting, table, q.name) if q.name in table.frame else nothing for q in _ADDED]
    )


def read_addition(source: TableSource) -> Table:
    return read_series(source, _ADDED)
