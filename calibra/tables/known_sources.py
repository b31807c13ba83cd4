"""Agencies, loggers and models whose files are recognised by their headers. known_sources.toml describes
them.
"""

import functools
import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import resources
from typing import NamedTuple

HEAD_BYTES = 60_000


class Implied(NamedTuple):
    """What a source means by a name."""

    name: str
    unit: str
    factor: float


@dataclass(frozen=True)
class KnownSource:
    title: str = ""
    signs: Sequence[str] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    missing: Sequence[str] = ()
    """Its marks for no value."""
    second_header: str | None = None
    """What every cell of a further row under the header looks like."""
    noise: str = "(?!)"
    """What to strike from a heading."""
    note: str = ""
    utc: bool = False
    scale_converts: bool = True
    """Whether a study's `scale` takes the place of its implied units, as it had to before they were known."""
    ragged: bool = False
    """Its rows may be shorter than its header."""
    units_above: bool = False
    """Lines above the header begin with a column's name and end with its unit in brackets."""
    counts_days: bool = False
    """Its times are days since an origin that the file does not state."""
    negative_limits: bool = False
    """It writes a value below detection as minus the limit."""
    checks_units: bool = False
    """Each row's unit can be trusted, so a row in a unit of another kind is another measurement."""

    def implied(self, heading: str) -> Implied | None:
        letters = "".join(
            sign
            for sign in unicodedata.normalize("NFKD", heading.casefold())
            if not unicodedata.combining(sign)
        )
        words = re.findall(r"[^\W_]+|%", letters)
        for pattern, meaning in self.names.items():
            if re.fullmatch(pattern, ("_" if "_" in pattern else "").join(words)) or re.fullmatch(
                pattern, "".join(words)
            ):
                name, unit, factor = (part.strip() for part in (*meaning.split("|"), "", "")[:3])
                return Implied(name, unit, float(factor or 1.0))
        return None


@functools.cache
def known_sources() -> list[KnownSource]:
    text = resources.files(__package__).joinpath("known_sources.toml").read_text(encoding="utf-8")
    return [KnownSource(title, **keys) for title, keys in tomllib.loads(text).items()]


def recognised(head: str) -> KnownSource:
    """The first source whose signs are all there, or one that implies nothing."""
    flags = re.IGNORECASE | re.MULTILINE
    # A sign is sought near the start of each line, so that a file of one endless line takes no time.
    head = "\n".join(line[:4000] for line in head.splitlines())
    fitting = (one for one in known_sources() if all(re.search(sign, head, flags) for sign in one.signs))
    return next(fitting, KnownSource())
