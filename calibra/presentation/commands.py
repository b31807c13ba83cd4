"""Commands as a user can paste them."""

import re
import shlex
import sys
from collections.abc import Iterable


def command_line(words: Iterable[object], platform: str = sys.platform) -> str:
    """On Windows, one line for cmd.exe and PowerShell, or one for each where no quoting suits both."""
    texts = [str(word) for word in words]
    if platform != "win32":
        return shlex.join(texts)
    if not any(re.search("[$`%“”„]", text) for text in texts):
        return " ".join(text if _is_plain(text) else f'"{_guarded(text)}"' for text in texts)
    # Inside double quotes cmd.exe expands %NAME%, and PowerShell $NAME.
    for_cmd = (
        text if _is_plain(text) else '"{}"'.format(_guarded(text).replace("%", '"^%"')) for text in texts
    )
    for_powershell = (
        text if _is_plain(text) else "'{}'".format(re.sub("(['‘’])", r"\1\1", text)) for text in texts
    )
    return f"\n  in cmd.exe:    {' '.join(for_cmd)}\n  in PowerShell: {' '.join(for_powershell)}"


def _is_plain(text: str) -> bool:
    return re.fullmatch(r"[\w./\\:-]+", text) is not None


def _guarded(text: str) -> str:
    """A program reads \\" as a quote that belongs to the word."""
    return re.sub(r'(\\*)"', r'\1\1\\"', re.sub(r"(\\+)$", r"\1\1", text))
