"""Cells that have types, from workbooks and DataFrames, as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from calibra.errors import CalibraError
from calibra.tables import limits
from calibra.tables.account import Account
from calibra.tables.grid import Row
from calibra.tables.numbers import AMBIGUOUS

_UNCOMPUTED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_EMPTY_TEXT_RESULT = re.compile(rb't="str"[^>]*><f[^<]*</f>')
ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def open_workbook(content: bytes, account: Account) -> "Workbook | None":
    if content.startswith(_OLD_EXCEL) or (
        content.startswith(ZIP) and b"opendocument.spreadsheet" in content[:200]
    ):
        return _OtherWorkbook(content, account)
    return Workbook(content, account) if content.startswith(ZIP) else None


class Workbook:
    """An xlsx file, with the results that were saved for its formulas."""

    def __init__(self, content: bytes, account: Account) -> None:
        import openpyxl

        self._account = account
        with self._reading():
            self._inspect(zipfile.ZipFile(io.BytesIO(content)))
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
        self._sheets = {sheet.title: sheet for sheet in book.worksheets}
        self.names: list[str] = list(self._sheets)
        self.visible = [name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"]

    def rows(self, name: str, most: int | None = None) -> list[Row]:
        """The rows of a sheet, or the first `most` of them."""
        rows: list[Row] = []
        cells = 0
        with self._reading():
            for line, values in enumerate(self._values(name, most), start=1):
                cells += len(values) + 1
                if cells > limits.CELLS or line > limits.ROWS:
                    raise self._account.error(f"is past the limit of {limits.CELLS:,} cells. {limits.REMEDY}")
                if values:
                    rows.append((line, [as_text(value) for value in values]))
        return rows

    def _values(self, name: str, most: int | None) -> Iterable[Sequence[Any]]:
        self._sheets[name].reset_dimensions()  # many programs state a wrong size
        yield from self._sheets[name].iter_rows(max_row=most, values_only=True)

    def _inspect(self, archive: zipfile.ZipFile) -> None:
        if sum(member.file_size for member in archive.infolist()) > limits.EXPANDED_WORKBOOK_BYTES:
            raise self._account.error(
                f"expands to more than the limit of {limits.EXPANDED_WORKBOOK_BYTES // 10**6} MB. "
                "Save the sheet that you need as CSV."
            )
        sheets = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
        if any(b"</f>" in xml and _UNCOMPUTED.search(_EMPTY_TEXT_RESULT.sub(b"", xml)) for xml in sheets):
            self._account.warnings.append(
                "some formulas have no saved result and read as empty cells; "
                "open the workbook in a spreadsheet program and save it"
            )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and other things we do not read
                yield
        except CalibraError:
            raise
        except Exception as error:  # a damaged file fails anywhere in zip, XML or openpyxl
            raise self._account.error(
                "is damaged, has a password, or is not a workbook. Save the table again as xlsx or CSV."
            ) from error


class _OtherWorkbook(Workbook):
    """An xls or ods file. For xlsx, openpyxl is kept, as it streams and tells an error from an empty cell."""

    def __init__(self, content: bytes, account: Account) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self._account = account
        with self._reading():
            if content.startswith(ZIP):
                self._inspect(zipfile.ZipFile(io.BytesIO(content)))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.names = self._book.sheet_names
        self.visible = [
            sheet.name for sheet in self._book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible
        ]

    def _values(self, name: str, most: int | None) -> Iterable[Sequence[Any]]:
        return self._book.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=most)


def frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    """A DataFrame numbered as its CSV file would be. An index of dates, or one with names, is kept."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.inferred_type in ("datetime64", "datetime", "date") and "date" not in frame.columns:
        frame = frame.reset_index(names="date")
    yield 1, [as_text(name) for name in frame.columns]
    columns = []
    for _, column in frame.items():
        codes, distinct = pd.factorize(column)
        columns.append(np.array([*map(as_text, distinct), ""], dtype=object)[codes])
    yield from enumerate(zip(*columns, strict=True), start=2)


def as_text(value: Any) -> str:
    """Text that reads back as the same value under either decimal mark and either order of day and month."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        return text + "0" if AMBIGUOUS.fullmatch(text) else text
    if isinstance(value, np.floating):
        return as_text(float(str(value)))
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.date):
        return f"{value.isoformat()}T00:00:00"
    return str(value)
