"""Reads a TOML file however an editor saved it."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from calibra.errors import CalibraError
from calibra.sections import StudyFile


def read_toml(path: Path) -> tuple[StudyFile, dict[str, Any]]:
    try:
        content = path.read_bytes()
    except OSError as problem:
        raise CalibraError(f"{path}: cannot be read: {problem.strerror}.") from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as problem:
        line = content.count(b"\n", 0, problem.start) + 1
        raise CalibraError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from None
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        return StudyFile(path, text), tomllib.loads(text)
    except tomllib.TOMLDecodeError as problem:
        hint = " Write paths with / in place of \\." if "\\" in text else ""
        raise CalibraError(f"{path}: this is not valid TOML: {problem}.{hint}") from None
