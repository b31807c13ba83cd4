"""Tells what a table holds from its first rows."""

import re
from pathlib import Path
from typing import Literal, NamedTuple

from calibra.tables import QUANTITIES, TableSource
from calibra.tables.account import Account
from calibra.tables.containers import open_grid
from calibra.tables.dates import is_date
from calibra.tables.formats import morphometry_rows
from calibra.tables.grid import Grid, in_blocks
from calibra.tables.header import SEARCHED_LINES, best_header, known_names, names_key_column, read_header
from calibra.tables.names import DATED_ROLES, PLACE_ROLES, Vocabulary
from calibra.tables.quantities import IN_THE_LAKE
from calibra.tables.text_files import read_bytes
from calibra.tables.workbooks import Workbook

Role = Literal["hypsography", "weather", "inflow", "outflow", "samples"]

_WEATHER_SIGNS = {"wind_speed", "wind_u", "shortwave", "relative_humidity", "cloud_cover", "precipitation"}
_OUTFLOW = re.compile("outflow|outlet|spill|withdraw|release|utl[øo]p|abfluss")
_STREAM = re.compile(r"inflow|inlet|river|stream|tributar|creek|brook|zufluss")
_HEAD_ROWS = SEARCHED_LINES + 200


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
    if not content.startswith(b"PK"):
        grid = open_grid(None, TableSource(file=path), vocabulary, account)[0]
        return [Glance(None, *_judge(grid, vocabulary, name))]
    book = Workbook(content, account)
    return [
        Glance(
            sheet if len(book.names) > 1 else None,
            *_judge(Grid(in_blocks(book.rows(sheet, _HEAD_ROWS)), account), vocabulary, f"{name} {sheet}"),
        )
        for sheet in book.visible
    ]


def _judge(grid: Grid, vocabulary: Vocabulary, hints: str) -> tuple[tuple[Role, ...], str]:
    header = best_header(grid, vocabulary)
    if header is None:
        return (), "it has no header with values below it"
    headings = [heading.name for heading in read_header(grid, header.row, vocabulary)[0]]
    rows = [grid.row(index) for index in range(header.row + 1, min(len(grid), _HEAD_ROWS))]
    names = known_names([*headings, *(re.sub(r"_\d\d?$", "", name) for name in headings)], vocabulary)
    if "variable" in names:
        names |= known_names(list({cell for row in rows for cell in row}), vocabulary.without_roles())
    by_depth = any(name.startswith("depth") for name in names) or any(
        meaning.depth is not None for meaning in map(vocabulary.meaning, headings) if meaning
    )
    if "area" in names and names & {"depth", "elevation"} and not names_key_column(names, vocabulary):
        return ("hypsography",), ""
    if not names_key_column(names, vocabulary) and not any(is_date(cell) for row in rows[:9] for cell in row):
        return (), "it has no dates, and no area by depth"

    roles: list[Role] = []
    in_water = names & set(IN_THE_LAKE) - {"temperature"}
    warmth = "air_temperature" in names or ("temperature" in names and bool(names & _WEATHER_SIGNS))
    # A field sheet may note the weather beside its samples, and a model's input file holds both roles.
    forcing = "flow" in names or not in_water or len(names & _WEATHER_SIGNS) > 3
    if warmth and forcing and not ("depth" in names and "temperature" in names):
        roles.append("weather")
    if "flow" in names and not by_depth:
        flows = [name for name in headings if known_names([name], vocabulary) == {"flow"}]
        roles.append("outflow" if _OUTFLOW.search(" ".join([hints, *flows[:1]]).lower()) else "inflow")
    if roles:
        return tuple(roles), ""
    if not names & set(IN_THE_LAKE):
        known = ", ".join(sorted(names & set(QUANTITIES)))
        return (), f"it gives only {known}" if known else "no column has a known name; `columns` can map them"
    if not by_depth and (_STREAM.search(hints.lower()) or _OUTFLOW.search(hints.lower())):
        return (), "it seems to hold a stream's samples, which `join` can set beside its flow"
    return ("samples",), ""
