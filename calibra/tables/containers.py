"""From a file or DataFrame to a grid: the choice of format, of sheet and of delimiter."""

from collections.abc import Iterable
from itertools import chain, islice

import pandas as pd

from calibra.errors import CalibraError, suggest
from calibra.tables.account import Account, quote
from calibra.tables.archives import NETCDF, netcdf_rows, unpacked
from calibra.tables.formats import headed_rows, morphometry_rows
from calibra.tables.grid import Grid, Row, in_blocks
from calibra.tables.header import SEARCHED_LINES, Candidate, best_header, known_names, read_header
from calibra.tables.known_sources import HEAD_BYTES
from calibra.tables.names import Vocabulary
from calibra.tables.source import TableSource
from calibra.tables.text_files import DELIMITERS, read_bytes, text_blocks, to_utf8
from calibra.tables.workbooks import Workbook, frame_rows, open_workbook


def open_grid(
    frame: pd.DataFrame | None, keys: TableSource, vocabulary: Vocabulary, account: Account
) -> tuple[Grid, str]:
    """The cells, and the delimiter if they come from text. The format is told by content, not by suffix."""
    if frame is not None:
        return grid_of(frame_rows(frame), vocabulary, account), ""
    content = unpacked(read_bytes(keys.file, account), keys.sheet, account)
    if content.startswith(NETCDF):
        return grid_of(netcdf_rows(content, account), vocabulary, account), ""
    if book := open_workbook(content, account):
        return grid_of(book.rows(_choose_sheet(book, keys, vocabulary, account)), vocabulary, account), ""
    content, dated = to_utf8(content, keys.encoding, account), "date" in vocabulary.roles
    if not dated and (rows := morphometry_rows(content.decode())) is not None:
        if not rows:
            raise account.error("&morphometry needs lists H and A of the same length. Complete them.")
        return Grid(in_blocks(rows), account), ""
    if rows := headed_rows(content, keys.variable, dated):
        return Grid(in_blocks(rows), account), ""
    vocabulary.recognise(content[:HEAD_BYTES].decode(errors="ignore"))
    delimiter = _choose_delimiter(content, keys, vocabulary, account)
    return Grid(text_blocks(content, delimiter, account), account), delimiter


def grid_of(rows: Iterable[Row], vocabulary: Vocabulary, account: Account) -> Grid:
    head = list(islice(rows := iter(rows), SEARCHED_LINES))
    vocabulary.recognise("\n".join(",".join(cells) for _, cells in head))
    return Grid(in_blocks(chain(head, rows)), account)


def _choose_delimiter(content: bytes, keys: TableSource, vocabulary: Vocabulary, account: Account) -> str:
    """The delimiter that gives the best header. Counting marks would be misled by decimal commas."""
    headers: dict[str, Candidate] = {}
    failure = None
    for delimiter in DELIMITERS:
        if delimiter.encode() not in content or (delimiter == " " and any(h.known for h in headers.values())):
            continue
        try:
            start = Grid(
                text_blocks(content, delimiter, account, SEARCHED_LINES + (keys.header_line or 0)), account
            )
        except CalibraError as error:
            failure = failure or error
            continue
        header = best_header(start, vocabulary, keys.header_line)
        if header and (delimiter != " " or header.has_key):
            headers[delimiter] = header
    if failure and not any(header.has_key for header in headers.values()):
        raise failure
    return max(headers, key=headers.__getitem__, default=",")


def _choose_sheet(book: Workbook, keys: TableSource, vocabulary: Vocabulary, account: Account) -> str:
    if keys.sheet is not None:
        names = [name for name in book.names if name.strip().casefold() == keys.sheet.strip().casefold()]
        if not names:
            raise account.error(f"there is no sheet {quote(keys.sheet)}. {suggest(keys.sheet, book.names)}")
    elif len(names := book.visible) > 1:
        fitness = {name: _fitness(book, name, keys, vocabulary, account) for name in names}
        names = [name for name in names if fitness[name] == max(fitness.values())]
        if len(names) == 1:
            others = ", ".join(quote(name) for name in fitness if name not in names)
            account.notes.append(f"read the sheet {quote(names[0])}, not {others}; `sheet` picks another")
    if len(names) != 1:
        listed = ", ".join(map(quote, names or book.names))
        raise account.error(
            f'has several sheets that may hold the table: {listed}. Name one with sheet = "…".'
        )
    if len(book.names) > 1:
        account.name += f" [{names[0].replace('/', ' ')}]"
    return names[0]


def _fitness(book: Workbook, name: str, keys: TableSource, vocabulary: Vocabulary, account: Account) -> int:
    """2 for a sheet with values that we know, 1 for another table of the right kind, 0 for anything else."""
    grid = grid_of(book.rows(name, SEARCHED_LINES + (keys.header_line or 0)), vocabulary, account)
    header = best_header(grid, vocabulary, keys.header_line)
    if header is None or not header.data_follows:
        return 0
    names = known_names(
        [heading.name for heading in read_header(grid, header.row, vocabulary)[0]], vocabulary
    )
    has_values = "value" in names or bool(names - set(vocabulary.roles))
    return (
        has_values + header.has_key if header.has_key else 2 * (has_values and "" in grid.row(header.row)[:1])
    )
