"""The text of a study, with comments that say what was guessed and what is missing."""

import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

import tomli_w

_WIDTH = 100


class Comment(NamedTuple):
    mark: Literal["GUESSED", "MISSING", "CHECK", "UNUSED", ""]
    text: str
    table: str = ""
    """The table that it is about, if it stands above that table's line."""

    def __str__(self) -> str:
        """On one line, whatever a file's or a column's name holds."""
        text = f"{self.table}: {self.text}" if self.table else self.text
        text = "".join(sign if sign.isprintable() else " " for sign in text)
        return f"{self.mark}: {text}" if self.mark else text


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def toml_value(value: Any) -> str:
    """On one line."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{toml_key(key)} = {toml_value(inner)}" for key, inner in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return tomli_w.dumps({"": value}).partition(" = ")[2].rstrip("\n")


class CommentedToml:
    def __init__(self) -> None:
        self._lines: list[str] = []
        self.comments: list[Comment] = []
        """Those that bear a mark."""

    def __str__(self) -> str:
        return "\n".join(self._lines) + "\n"

    def say(self, *comments: Comment | str, indent: str = "") -> None:
        for given in comments:
            comment = Comment("", given) if isinstance(given, str) else given
            if comment.mark and comment not in self.comments:
                self.comments.append(comment)
            self._lines += textwrap.wrap(
                str(comment._replace(table="")),
                _WIDTH,
                initial_indent=f"{indent}# ",
                subsequent_indent=f"{indent}#   " if comment.mark else f"{indent}# ",
                break_long_words=False,
                break_on_hyphens=False,
            )

    def gap(self) -> None:
        self._lines.append("")

    def table(self, *names: str) -> None:
        self._lines += ["", f"[{'.'.join(map(toml_key, names))}]"]

    def set(self, name: str, value: Any, note: str = "") -> None:
        self._lines.append(f"{toml_key(name)} = {toml_value(value)}{f'  # {note}' if note else ''}")

    def set_list(self, name: str, items: Iterable[tuple[Any, Iterable[Comment]]]) -> None:
        """An item on each line, below its comments."""
        self._lines.append(f"{name} = [")
        for value, comments in items:
            self.say(*comments, indent="    ")
            self._lines.append(f"    {toml_value(value)},")
        self._lines.append("]")
