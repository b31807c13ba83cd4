"""When each row of a table was measured, from one date column or from several."""

import functools

import numpy as np
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.tables.account import Flags, count, name_lines, quote
from calibra.tables.dates import DAY, YEARS, day_of_year, day_start, is_date, read_clock, read_dates
from calibra.tables.header import known_names, names_key_column
from calibra.tables.numbers import is_number
from calibra.tables.sheet import Column, Sheet

_SAMPLED_TEXTS = 20


def read_times(sheet: Sheet) -> NDArray[np.datetime64]:
    """The time of each row. Rows without one are left out of the sheet."""
    parts = [part for name in ("year", "month", "day") if (part := sheet.find(name))]
    if len(parts) < 3:
        parts = [part for name in ("year", "day_of_year") if (part := sheet.find(name))] * bool(
            sheet.find("year")
        )
    whole = len(parts) == 3 or (len(parts) == 2 and bool(sheet.find("day_of_year")))
    column = sheet.find("date") or (None if whole else _date_by_other_signs(sheet))
    if column:
        cells = sheet.cells(column)
        counts_days = sheet.source.counts_days or column.unit.casefold() in ("d", "day", "days")
        if (
            counts_days
            and not sheet.keys.date_origin
            and all(map(is_number, filter(None, cells.texts[:_SAMPLED_TEXTS])))
        ):
            raise sheet.account.error(
                f"{quote(column.heading)} counts days, but not from when. Give its day 0, as in "
                f"date_origin = YYYY-01-01.",
                [sheet.header_line],
            )
        moments = read_dates(cells, f"{column.heading} {column.unit}", sheet.keys, sheet.account)
        texts = cells.texts[cells.codes]
    else:
        numbers = np.column_stack([sheet.numbers.read(sheet.cells(part)).values for part in parts])
        distinct, codes = np.unique(np.nan_to_num(numbers), axis=0, return_inverse=True)
        moments = np.array([(day_start if len(parts) == 3 else day_of_year)(*day) for day in distinct])[
            codes.ravel()
        ]
        texts = functools.reduce(
            lambda first, second: first + "-" + second, (sheet.cells(part).map(str) for part in parts)
        )
        texts = np.where(texts == "-" * (len(parts) - 1), "", texts)
    moments = _at_the_lake(sheet, _with_time_of_day(sheet, moments))
    kept = _leave_out_undated(sheet, np.isnan(moments), texts)
    return moments[kept].astype(np.int64).astype("datetime64[s]").astype("datetime64[us]")


def _at_the_lake(sheet: Sheet, moments: Floats) -> Floats:
    offset, has_clock = sheet.keys.utc_offset, bool((np.nan_to_num(moments) % DAY).any())
    if offset and not has_clock:
        sheet.account.warnings.append("`utc_offset` has no effect, as the rows have no times of day")
    elif offset:
        sheet.account.notes.append(f"times are shifted by {offset:+g} h")
        return moments + round(offset * 3600)
    elif offset is None and has_clock and sheet.source.utc:
        sheet.account.notes.append("times are in UTC; `utc_offset` shifts them to the lake's time")
    return moments


def _date_by_other_signs(sheet: Sheet) -> Column:
    """The one column that holds dates under another name or none, or else the column called time."""
    dated = []
    for column in sheet.columns:
        if column.meaning is None or column.meaning.name in ("time", "day"):
            sample = [text for text in sheet.peek(column).texts[:_SAMPLED_TEXTS] if text]
            if 2 * sum(map(is_date, sample)) > len(sample):
                dated.append(column)
    time = sheet.find("time")
    if len(dated) == 1 and dated[0] != time:
        sheet.account.notes.append(f"dates are taken from {quote(dated[0].heading)}")
        return sheet.give_role(dated[0], "date")
    if time is None:
        raise sheet.lacks("the date", "date")
    return sheet.give_role(time, "date")


def _with_time_of_day(sheet: Sheet, moments: Floats) -> Floats:
    column = sheet.find("time") or sheet.find("hour")
    if column is None:
        return moments
    cells = sheet.cells(column)
    clock = cells.map(read_clock, float)
    if (minute := sheet.find("minute")) and column == sheet.find("hour"):
        clock += np.nan_to_num(sheet.numbers.read(sheet.cells(minute)).values.clip(0, 59)) * 60
    unreadable = np.isnan(clock) & ~np.isnan(moments) & ~cells.map(sheet.numbers.is_missing, bool)
    if unreadable.any():
        lines = cells.lines[unreadable]
        sheet.account.leave_out(lines, f"the time in {quote(column.heading)} is unreadable; the date is kept")
        sheet.account.warnings.append(f"{count(len(lines), 'unreadable time')} of day ({name_lines(lines)})")
    return np.asarray(np.where(np.isnan(clock), moments, moments // DAY * DAY + clock))


def _leave_out_undated(sheet: Sheet, undated: Flags, texts: NDArray[np.object_]) -> Flags:
    """Tell remarks, repeated headers and second tables from rows of values whose date is wrong."""
    account, lines = sheet.account, sheet.grid.lines[sheet.rows]
    if undated.all() and len(undated):
        raise account.error(
            f"{quote(str(texts[0]))} is not a date from {YEARS[0]} to {YEARS[-1]}, nor is any other. "
            'Give the spelling of the dates, as in date_format = "%d/%m/%Y".',
            lines[:1],
        )
    header = sheet.grid.row(sheet.header_row)
    remark, repeated, beyond = np.zeros((3, len(lines)), dtype=bool)
    for index in np.flatnonzero(undated):
        cells = sheet.grid.row(sheet.rows[index])
        if cells == header:
            repeated[index] = True
        elif not any(is_number(cell) for cell in cells) and not texts[index][:1].isdigit():
            names = known_names(cells, sheet.vocabulary)
            if len(names) > 1 and names_key_column(names, sheet.vocabulary):
                beyond[index:] = True
                break
            remark[index] = True
    dated = np.flatnonzero(~undated & ~beyond)
    if len(dated) and (amid := np.flatnonzero(remark[dated[0] : dated[-1]]) + dated[0]).size:
        account.warnings.append(
            f"text amid the values ({name_lines(lines[amid])}); "
            "the rows below it are read under the same header"
        )
    wrong = undated & ~(remark | repeated | beyond)
    reasons = [f"{quote(text)} is not a date" if text else "no date" for text in map(str, texts[wrong])]
    account.leave_out(lines[remark], "text, not a row of values")
    account.leave_out(lines[repeated], "the header again")
    account.leave_out(
        lines[beyond], "part of a second table", "another header: give them a file of their own"
    )
    account.leave_out(lines[wrong], np.array(reasons, dtype=object), "a missing or impossible date")
    kept = ~undated & ~beyond
    sheet.rows = sheet.rows[kept]
    return kept
