"""The depth, or range of depths, of each sample."""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from calibra.arrays import Floats
from calibra.tables.account import Flags, Texts, quote
from calibra.tables.converting import stated_unit, to_standard
from calibra.tables.names import STRATA, entry
from calibra.tables.numbers import MISSING_CODES
from calibra.tables.quantities import QUANTITIES
from calibra.tables.sheet import Sheet
from calibra.tables.source import TableSource

_RANGE = re.compile(r"([\d.,]+)\s*(?:m\s*)?(?:(?:-|–|—|to)\s*([\d.,]+)\s*m?)?", re.IGNORECASE)


class Depths(NamedTuple):
    top: Floats
    """m; NaN where none is given."""
    bottom: Floats
    stratum: Texts
    """The word that stands in for a depth, or ""."""


def read_depths(sheet: Sheet) -> tuple[Depths, Flags]:
    """Also gives the rows whose depth is wrong, which are reported."""
    (top, bottom, wrong), words = _read(sheet, "depth"), np.full(len(sheet.rows), "", object)
    for role in ("reading_depth", "depth_top", "depth_bottom"):
        upper, lower, wrong_here = _read(sheet, role)
        top = top if role == "depth_bottom" else np.where(np.isnan(upper), top, upper)
        bottom, wrong = (
            bottom if role == "depth_top" else np.where(np.isnan(lower), bottom, lower),
            wrong | wrong_here,
        )
    # Beside measured depths, a column of strata counts only as far as the study says what they mean.
    for column in filter(None, (sheet.find("stratum"), sheet.find("depth"))):
        alone = column is sheet.find("depth") or bool(np.isnan(top).all())
        named = sheet.cells(column).map(partial(stratum_of, sheet.keys, usual=alone))
        words = np.where((named != "") & np.isnan(top) & np.isnan(bottom), named, words)
    return Depths(np.fmin(top, bottom), np.fmax(top, bottom), words), wrong


def stratum_of(keys: TableSource, word: str, usual: bool = True) -> str:
    """The study's name for it, or else the usual one, or ""."""
    standard = STRATA.get(word.casefold(), "")
    return (entry(keys.strata, word, standard) if word else None) or standard * usual


def placed(depths: Depths, keys: TableSource) -> Depths:
    """With depths for the surface, and for the strata that the study places."""
    top, bottom, words = depths.top.copy(), depths.bottom.copy(), depths.stratum.copy()
    for word in set(words) - {""}:
        if (given := keys.strata.get(stratum_of(keys, word), 0.0 if word == "surface" else None)) is not None:
            rows = words == word
            top[rows], bottom[rows], words[rows] = np.min(given), np.max(given), ""
    return Depths(top, bottom, words)


def _read(sheet: Sheet, role: str) -> tuple[Floats, Floats, Flags]:
    column = sheet.find(role)
    if column is None or column.meaning is None:
        nowhere = np.full(len(sheet.rows), np.nan)
        return nowhere, nowhere, np.zeros(len(sheet.rows), dtype=bool)
    cells = sheet.cells(column)
    texts = np.array([_ends(text, sheet.keys, role) for text in cells.texts], dtype=object).reshape(-1, 2)
    ends = [sheet.numbers.read(replace(cells, texts=end)) for end in texts.T]
    depths = np.array([end.values for end in ends])
    depths[np.isin(depths, MISSING_CODES)] = np.nan
    of_units, quantity = (
        sheet.find(f"{role}_unit") or sheet.find("depth_unit"),
        replace(QUANTITIES["depth"], name=role),
    )
    written = (
        sheet.cells(of_units).map(lambda text: "" if sheet.numbers.is_missing(text) else text)
        if of_units
        else None
    )
    for own in [""] if written is None else set(written[np.isfinite(depths[0])]):
        rows, unit = (
            slice(None) if written is None else written == own,
            stated_unit(sheet, column.heading, column.meaning, own or column.unit),
        )
        depths[:, rows] = to_standard(
            depths[:, rows], unit, column.heading, column.meaning, quantity, sheet, [sheet.header_line]
        )
    if (depths < 0).any() and not (depths > 0).any():
        sheet.account.notes.append(
            f"{quote(column.heading)} is negative throughout, and is read as downwards"
        )
        depths = np.abs(depths)
    wrong = ends[0].unreadable | ends[1].unreadable | ends[0].censored | (depths < 0).any(axis=0)
    reasons = cells.take(wrong).map(lambda text: f"{quote(text)} is not a depth below the surface")
    sheet.account.leave_out(cells.lines[wrong], reasons, "an unreadable or negative depth")
    return depths[0], depths[1], wrong


def _ends(text: str, keys: TableSource, role: str) -> tuple[str, str]:
    if found := _RANGE.fullmatch(text):
        return found[1], found[2] or found[1]
    if stratum := stratum_of(keys, text):
        return ("", "") if role == "depth" else ("0", "0") if stratum == "surface" else (text, text)
    return text, text
