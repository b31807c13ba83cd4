"""The cells of a file as text, before anything is known about what they mean."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.tables import limits
from calibra.tables.account import Account, Flags, Integers, Texts

Row = tuple[int, Sequence[str]]
"""A line number and the cells that begin on that line."""

_BLOCK_ROWS = 5_000

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u00ad]")
_FULL_WIDTH = {0xFF00 + code: 0x20 + code for code in range(1, 0x5F)} | {0xA0: 0x20}
_FORCED_TEXT = re.compile(r"""="(.*)"|'(\s*[=+\-@'\d].*)""", re.DOTALL)


class Block(NamedTuple):
    """Many rows, with their cells end to end as codes for `texts`."""

    lines: Integers
    widths: Integers
    codes: Integers
    texts: list[str]


@dataclass(frozen=True)
class Cells:
    """A column as texts and a code for each row, so that a text that recurs is not parsed each time."""

    texts: Texts
    codes: Integers
    lines: Integers

    def map(self, parse: Callable[[str], object], dtype: type = object) -> NDArray[Any]:
        """`parse` of each row's text."""
        parsed: NDArray[Any] = np.fromiter(map(parse, self.texts), dtype, len(self.texts))
        return parsed[self.codes]

    def take(self, rows: Integers | Flags) -> "Cells":
        """Some of the rows."""
        codes, used = pd.factorize(self.codes[rows])
        return Cells(self.texts[used], codes, self.lines[rows])

    def replaced(self, rows: Flags, other: "Cells") -> "Cells":
        """With the other's cells in these rows."""
        codes = np.where(rows, other.codes + len(self.texts), self.codes)
        return Cells(np.concatenate([self.texts, other.texts]), codes, self.lines)

    def first_line(self, text: str) -> Integers:
        """The first line that holds `text`, as an array of one."""
        return np.asarray(self.lines[(self.texts == text)[self.codes]][:1])


class Grid:
    """The rows that are not empty. They may differ in length, and are stored end to end as codes."""

    def __init__(self, blocks: Iterable[Block], account: Account) -> None:
        texts, codes = [""], [np.zeros(0, np.int32)]
        widths, filled, lines = ([np.zeros(0, np.int64)] for _ in range(3))
        cells = 0
        for block in blocks:
            lines.append(block.lines)
            widths.append(block.widths)
            cells += len(block.codes)
            if block.widths.max() > limits.COLUMNS or cells > limits.CELLS or block.lines[-1] > limits.ROWS:
                raise account.error(
                    f"is past the limit of {limits.ROWS:,} rows, {limits.COLUMNS:,} columns or "
                    f"{limits.CELLS:,} cells. {limits.REMEDY}"
                )
            cleaned = _clean_all(block.texts)
            filled_before = np.cumsum(np.r_[0, np.fromiter(map(bool, cleaned), bool)[block.codes]])
            filled.append(np.diff(filled_before[np.cumsum(np.r_[0, block.widths])]))
            codes.append((block.codes + len(texts)).astype(np.int32))
            texts += cleaned
        self.texts: Texts = np.fromiter(texts, object, len(texts))
        self._codes = np.concatenate(codes)
        all_widths, kept = np.concatenate(widths), np.concatenate(filled) > 0
        self._starts: Integers = (np.cumsum(all_widths) - all_widths)[kept]
        self.widths: Integers = all_widths[kept]
        self.lines: Integers = np.concatenate(lines)[kept]
        self.filled: Integers = np.concatenate(filled)[kept]
        """How many cells of each row hold something."""

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> list[str]:
        """The texts of one row."""
        start = self._starts[index]
        return list(self.texts[self._codes[start : start + self.widths[index]]])

    def column(self, index: int, rows: Integers) -> Cells:
        """One column in the given rows; empty where a row ends before it."""
        reaches = self.widths[rows] > index
        pooled = np.zeros(len(rows), np.int64)
        pooled[reaches] = self._codes[self._starts[rows[reaches]] + index]
        codes, used = pd.factorize(pooled)
        return Cells(self.texts[used], codes, self.lines[rows])


def in_blocks(rows: Iterable[Row]) -> Iterator[Block]:
    """Rows as a grid takes them."""
    rows = iter(rows)
    while batch := list(islice(rows, _BLOCK_ROWS)):
        lines, cells = zip(*batch, strict=True)
        codes, texts = pd.factorize(np.fromiter(chain.from_iterable(cells), object))
        yield Block(np.array(lines), np.fromiter(map(len, cells), np.int64), codes, texts.tolist())


def _clean_all(texts: list[str]) -> list[str]:
    joined = "".join(texts)
    is_plain = joined.isascii() and "=" not in joined and "'" not in joined
    return list(map(str.strip if is_plain else _clean, texts))


def _clean(text: str) -> str:
    """The text that a person sees in the cell."""
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text)).translate(_FULL_WIDTH)
    text = text.strip()
    if text.startswith(("=", "'")) and (forced := _FORCED_TEXT.fullmatch(text)):
        return (forced[1] or forced[2] or "").strip()
    return text
