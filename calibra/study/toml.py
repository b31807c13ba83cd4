"""Reads a TOML file however an editor saved it."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from calibra.errors import CalibraError
from calibra.sections import StudyFile

_DEEPEST = 20
_SLIPS = {
    "[“”„‘’«»]": 'That line has curly quotes, as a word processor writes them. Type straight ones: "…".',
    r"\\": "Write paths with / in place of \\.",
    "[−–—]": "That line has a dash where a plain minus sign, -, belongs.",
    "[\u00a0\u2007\u202f\u200b]": "That line has a non-breaking space, as pasted text may. Type it again.",
    r"=\s*[-+]?\d+,\d": (
        "That line has a decimal comma. Write numbers with a point, as 0.001, and no separators."
    ),
    r"[=\[,]\s*(\d{1,2}[./-]\d{1,2}[./-]\d{4}|\d{4}[./]\d\d?[./]\d|\d{4}-(\d-|\d\d-\d\b))": (
        "Write a date as 2019-01-31."
    ),
    r"=\s*\d{4}\s*-\s*\d{4}": "Write a period as [2019-01-01, 2020-12-31].",
    r"[=\[,]\s*-?\.\d": "A number needs a digit before its point, as in 0.5.",
    r"=\s*(True|False|TRUE|FALSE|yes|no)\b": "Write true or false, in small letters.",
    r"=\s*\[?\s*(?!true|false|inf|nan)[^\W\d]": 'Put text in straight quotes: "…".',
    r'^\s*[^\s=\[\]"]*[^\w\s=.\-\[\]"][^=]*=|^\s*\w+ +\w[^=]*=': (
        'Put a name with spaces or signs in quotes: "N/P" = ….'
    ),
    r"(?a)^\s*\[?[\w.\-]*[^\x00-\x7f]": 'Put a name with letters beyond A to Z in quotes: [basins."Vansjø"].',
}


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
        return StudyFile(path, text), _shallow(tomllib.loads(text))
    except RecursionError:
        raise CalibraError(f"{path}: lists or tables are nested more than {_DEEPEST} deep.") from None
    except ValueError as problem:
        raise CalibraError(
            f"{path}: this is not valid TOML: {problem}.{_advice(text, str(problem))}"
        ) from None


def _shallow(value: Any, depth: int = 0) -> Any:
    """Dotted keys nest without limit, and would exhaust the stack of whatever walks them later."""
    if depth > _DEEPEST:
        raise RecursionError
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        _shallow(inner, depth + 1)
    return value


def _advice(text: str, problem: str) -> str:
    """The slip that the faulty line shows, if it is a common one."""
    number = re.search(r"at line (\d+)", problem)
    line = text.split("\n")[int(number[1]) - 1] if number else text.rstrip().rpartition("\n")[2]
    code = re.sub(r'"[^"\\]*"|\'[^\']*\'|#.*', '""', line)
    return next((f" {advice}" for pattern, advice in _SLIPS.items() if re.search(pattern, code)), "")
