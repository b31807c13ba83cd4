"""Tells calibra's own files from a user's, which it never replaces."""

import contextlib
import os
import zipfile
from collections.abc import Collection, Iterable
from pathlib import Path

from calibra.ensemble.store import MANIFEST, checksum, listed_files, read_manifest
from calibra.errors import CalibraError

_HEAD = 4096  # bytes
_PNG, _WITH_PALETTE = b"\x89PNG", b"\x03"
_PAGE_MARKS = (
    b'<meta name="generator" content="calibra">',
    # Pages of version 0.1.0 name no generator.
    b'img-src data:; style-src \'unsafe-inline\'">\n<link rel="icon" href="data:,">',
)


def require_replaceable(folder: Path, names: Iterable[str], inputs: Collection[Path] = ()) -> list[str]:
    """Refuses to go on unless these files are absent or calibra's. Gives those saved again by someone."""
    try:
        listed = listed_files(read_manifest(folder))
    except CalibraError:  # a page may be written beside anybody's manifest.json
        listed = {}
    edited = []
    for name in names:
        path = folder / name
        if name == MANIFEST or not os.path.lexists(path):
            continue
        if path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
            raise _refusal(path, "is an input of the study")
        try:
            if not path.is_file() or not (name in listed or _bears_our_mark(path)):
                raise _refusal(path, "was not written by calibra")
            if _is_edited(path, listed.get(name)):
                # A spreadsheet may save a table unasked, but values are typed on purpose.
                if path.suffix == ".toml":
                    raise _refusal(path, "was edited after calibra wrote it")
                edited.append(name)
            if os.access(path, os.W_OK):
                path.open("r+b").close()
        except OSError as problem:
            raise in_use(path, problem) from None
    return edited


def in_use(path: Path, problem: OSError) -> CalibraError:
    return CalibraError(
        f"{path} cannot be replaced: {problem.strerror or problem}. If Excel or another program has it open, "
        "close it and give the same command again. The earlier results are as they were."
    )


def _refusal(path: Path, cause: str) -> CalibraError:
    return CalibraError(
        f"{path} {cause}, and a result of that name would replace it. Rename or move it, or send the results "
        "elsewhere."
    )


def _is_edited(path: Path, written: str | None) -> bool:
    if path.suffix == ".xlsx":
        return b"lastModifiedBy" in _part(path, "docProps/core.xml")
    return written is not None and written != checksum(path)


def _bears_our_mark(path: Path) -> bool:
    """For what no manifest lists: reports, figures, and the failed runs of an analysis that stopped."""
    with path.open("rb") as stream:
        head = stream.read(_HEAD).replace(b"\r\n", b"\n")
    match path.suffix.lower():
        case ".html" | ".htm":
            return any(mark in head for mark in _PAGE_MARKS)
        case ".xlsx":
            texts = _part(path, "xl/sharedStrings.xml") + _part(path, "xl/worksheets/sheet1.xml")
            return b'name="about"' in _part(path, "xl/workbook.xml") and b">calibra<" in texts
        case ".png":
            return head.startswith(_PNG) and head.partition(b"IHDR")[2][9:10] == _WITH_PALETTE
        case ".svg":
            return b"<dc:title>Matplotlib" in head and b"<dc:date>" not in head
    return path.name.startswith("sensitivity_failures") and head.startswith(b"run,cause,")


def _part(workbook: Path, name: str) -> bytes:
    with contextlib.suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(workbook) as parts:
        return parts.read(name)
    return b""
