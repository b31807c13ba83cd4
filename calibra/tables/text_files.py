"""Delimited text in any usual encoding and line ending, as rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice, repeat, tee
from pathlib import Path

import numpy as np
import pandas as pd

from calibra.tables import limits
from calibra.tables.account import Account
from calibra.tables.grid import Block, Row, in_blocks

DELIMITERS = ",;\t| "

_BEFORE_A_UNIT = re.compile(r"(?<=\w) (?=[\[(])")  # this space parts no cells
_CHUNK_BYTES = 1_000_000
_MANY_LINES = 1_000

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NAME_ENCODING = 'Save it as CSV in UTF-8, or name its encoding, as in encoding = "cp1250".'


def read_bytes(path: Path, account: Account) -> bytes:
    """The file's content, unless it is too large."""
    try:
        too_large = path.stat().st_size > limits.FILE_BYTES
        with path.open("rb") as file:
            # A pipe has no size, so it is read up to the limit and no further.
            content = b"" if too_large else file.read(-1 if path.is_file() else limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise account.error("there is no such file. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise account.error(f"cannot be opened ({cause}). Name a file that you may read.") from error
    if too_large or len(content) > limits.FILE_BYTES:
        raise account.error(f"is larger than the limit of {limits.FILE_BYTES // 10**6} MB. {limits.REMEDY}")
    return content


def to_utf8(content: bytes, encoding: str | None, account: Account) -> bytes:
    """The same text in UTF-8, which takes the least memory, with plain line feeds."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    encoding = encoding or _unmarked_utf16(content)
    try:
        text = content.decode(encoding) if encoding else _utf8_or_windows(content, account)
        content = text.rstrip("\x1a\0").encode()
    except LookupError:
        raise account.error(f"the encoding {encoding!r} is unknown. {_NAME_ENCODING}") from None
    except UnicodeError as error:
        raise account.error(
            f"is not text in {encoding or 'UTF-8 or Windows-1252'}. {_NAME_ENCODING}"
        ) from error
    if b"\0" in content:
        raise account.error("is not a text file or a workbook. Save the table as CSV or xlsx.")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if content.count(b"\n") > limits.ROWS:
        raise account.error(f"has more than the limit of {limits.ROWS:,} rows. {limits.REMEDY}")
    return content


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16, every other byte of digits and Latin letters is zero."""
    start = content[:2000]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return None


def _utf8_or_windows(content: bytes, account: Account) -> str:
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        account.notes.append("not UTF-8, so read as Windows-1252; if letters look wrong, set `encoding`")
    if re.search(rb"[\xc0-\xff]{4}", content):
        account.warnings.append(f"its letters do not look like those of Windows-1252. {_NAME_ENCODING}")
    if content.decode("utf-8", "ignore").isascii():
        return content.decode("cp1252")
    # Only the stray bytes are converted, since rows pasted together may be of both kinds.
    return re.sub(
        "[\udc80-\udcff]+",
        lambda stray: stray[0].encode("utf-8", "surrogateescape").decode("cp1252"),
        content.decode("utf-8", "surrogateescape"),
    )


def text_blocks(content: bytes, delimiter: str, account: Account, most: int | None = None) -> Iterator[Block]:
    """The rows of UTF-8 text, or those that begin on its first `most` lines."""
    stream, line = io.BytesIO(content), 1
    while chunk := list(islice(stream, most)) if most else stream.readlines(_CHUNK_BYTES):
        if block := _rectangle(chunk, line, delimiter):
            yield block
            line += len(chunk)
        else:
            rows, line = _rows(chain(chunk, stream), range(line, line + len(chunk)), delimiter, account)
            yield from in_blocks(rows)
        if most:
            return


def _rectangle(chunk: list[bytes], line: int, delimiter: str) -> Block | None:
    """Many lines of equal width, split by the parser of pandas, which is three times as fast as `_rows`."""
    counts = set(map(bytes.count, chunk, repeat(delimiter.encode())))
    width = max(counts) + 1
    if len(counts) > 1 or width == 1 or len(chunk) < _MANY_LINES or delimiter == " ":
        return None
    try:
        frame = pd.read_csv(
            io.BytesIO(b"".join(chunk)),
            sep=delimiter,
            header=None,
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
    except ValueError:
        return None
    if frame.shape != (len(chunk), width):  # quotes hide a delimiter or a line break
        return None
    codes, texts = np.empty(frame.shape, np.int64), list[str]()
    for index in range(width):
        column_codes, distinct = pd.factorize(frame[index].to_numpy())
        codes[:, index] = column_codes + len(texts)
        texts += distinct.tolist()
    return Block(np.arange(line, line + len(chunk)), np.full(len(chunk), width), codes.ravel(), texts)


def _rows(
    encoded: Iterator[bytes], numbers: range, delimiter: str, account: Account
) -> tuple[list[Row], int]:
    """The rows that begin on these lines, and the number of the line after them."""
    lines: Iterator[str] = map(bytes.decode, encoded)
    if delimiter == " ":
        lines = (_BEFORE_A_UNIT.sub("\u00a0", line.strip().replace("\t", " ")) + "\n" for line in lines)
    lines, seen = tee(lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    line = numbers.start
    try:
        while line in numbers:
            rows.append((line, tuple(next(reader))))
            spanned = list(islice(seen, numbers.start + reader.line_num - line))
            if len(spanned) > 1:  # a quotation mark left open would swallow rows unseen
                next(csv.reader(spanned, delimiter=delimiter, skipinitialspace=True, strict=True))
            line += len(spanned)
    except csv.Error as error:
        raise account.error(
            'a quotation mark (") is not closed, or a cell is far too long. Close or remove the mark.', [line]
        ) from error
    return rows, line
