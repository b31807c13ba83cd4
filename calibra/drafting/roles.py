"""Tells what a table holds."""

import re
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from calibra.tables import QUANTITIES, TableSource
from calibra.tables.account import Account
from calibra.tables.archives import unpacked
from calibra.tables.containers import grid_of, open_grid
from calibra.tables.dates import is_date
from calibra.tables.formats import morphometry_rows
from calibra.tables.grid import Grid
from calibra.tables.header import best_header, known_names, names_key_column, read_header
from calibra.tables.names import DATED_ROLES, PLACE_ROLES, Vocabulary
from calibra.tables.quantities import IN_THE_LAKE
from calibra.tables.text_files import read_bytes
from calibra.tables.workbooks import open_workbook

Role = Literal["hypsography", "weather", "inflow", "outflow", "samples", "stream samples"]

_WEATHER_SIGNS = {"wind_speed", "wind_u", "shortwave", "relative_humidity", "cloud_cover", "precipitation"}
_OUTFLOW = re.compile("outflow|outlet|output_?q|spill|withdraw|release|utl[øo]p|abfluss")
_INFLOW = re.compile("inflow|inlet|zufluss")
_STREAM = re.compile(r"inflow|inlet|input_?q|river|stream|tributar|creek|brook|zufluss")


class Glance(NamedTuple):
    sheet: str | None
    """None unless the file has several."""
    roles: tuple[Role, ...]
    doubt: str = ""
    """Why it is of no role."""


def glance(path: Path, name: str) -> list[Glance]:
    """One for each sheet. `name` is the path within the surveyed folder, which may hint at the contents."""
    account = Account(path.name, path)
    content = read_bytes(path, account)
    if path.suffix.lower() == ".nml":
        return [Glance(None, ("hypsography",))] if morphometry_rows(content.decode("latin-1")) else []
    vocabulary = Vocabulary(QUANTITIES, DATED_ROLES | PLACE_ROLES, {})
    book = open_workbook(unpacked(content, None, account), account)
    if book is None:
        grid = open_grid(None, TableSource(file=path), vocabulary, account)[0]
        return [Glance(None, *_judge(grid, vocabulary, name))]
    glances = []
    for sheet in book.visible:
        roles, doubt = _judge(grid_of(book.rows(sheet), vocabulary, account), vocabulary, f"{name}/{sheet}")
        glances.append(Glance(sheet if len(book.names) > 1 else None, roles, doubt))
    return glances


def _judge(grid: Grid, vocabulary: Vocabulary, hints: str) -> tuple[tuple[Role, ...], str]:
    header = best_header(grid, vocabulary)
    if header is None:
        return (), "it has no header with values below it"
    headings = [heading.name for heading in read_header(grid, header.row, vocabulary)[0]]
    below = np.arange(header.row + 1, len(grid))
    first_cells = (cell for index in below[:9] for cell in grid.row(index))
    names = known_names([*headings, *(re.sub(r"_\d\d?$", "", name) for name in headings)], vocabulary)
    for index, heading in enumerate(headings):
        if known_names([heading], vocabulary) == {"variable"}:
            names |= known_names(list(grid.column(index, below).texts), vocabulary.without_roles())
    by_depth = any(name.startswith("depth") for name in names) or any(
        meaning.depth is not None or meaning.stratum
        for meaning in map(vocabulary.meaning, headings)
        if meaning
    )
    if "area" in names and names & {"depth", "elevation"} and not names_key_column(names, vocabulary):
        return ("hypsography",), ""
    if not names_key_column(names, vocabulary) and not any(map(is_date, first_cells)):
        return (), "it has no dates, and no area by depth"

    roles: list[Role] = []
    in_water = names & set(IN_THE_LAKE) - {"temperature"}
    warmth = "air_temperature" in names or ("temperature" in names and bool(names & _WEATHER_SIGNS))
    # A field sheet may note the weather beside its samples, and a model's input file holds both roles.
    forcing = "flow" in names or not in_water or len(names & _WEATHER_SIGNS) > 3
    if warmth and forcing and not ("depth" in names and "temperature" in names):
        roles.append("weather")
    # A model's input may give its stream's oxygen and nutrients, but algae and clarity are the lake's own.
    if "weather" in roles and in_water & {"chlorophyll", "secchi_depth"}:
        roles.append("samples")
    elif "flow" in names and not by_depth:
        flows = [name for name in headings if known_names([name], vocabulary) == {"flow"}]
        roles.append("outflow" if _leaves("/".join([hints, *flows[:1]]).lower()) else "inflow")
    if roles:
        return tuple(roles), ""
    if not names & set(IN_THE_LAKE):
        known = ", ".join(sorted(names & set(QUANTITIES)))
        return (), f"it gives only {known}" if known else "no column has a known name; `columns` can map them"
    if not by_depth and _STREAM.search(hints.lower()):
        return ("stream samples",), ""
    if not by_depth and _OUTFLOW.search(hints.lower()):
        return (), "it seems to hold samples of the outflow, which no model takes"
    return ("samples",), ""


def _leaves(hints: str) -> bool:
    """Of folder, file, sheet and column, the last name that tells counts, and in it the first word."""
    for name in reversed(hints.split("/")):
        out, into = _OUTFLOW.search(name), _INFLOW.search(name)
        if out or into:
            return bool(out and (not into or out.start() < into.start()))
    return False
