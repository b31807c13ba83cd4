"""Forcing that was read without trouble but cannot be true, as a model finds it: the days and the remedy."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from calibra.errors import CalibraError

_SPANS_NAMED = 5


@dataclass(frozen=True)
class Fault:
    file: str
    column: str
    finding: str
    """A sentence that names the dates."""
    remedy: str
    spans: tuple[tuple[datetime.date, datetime.date], ...] = ()
    """The first and last day of each stretch. There are none if the whole record is at fault."""
    keys: Mapping[str, Any] = field(default_factory=dict)
    """The file's keys that would mend it, if the fault is certain. A drafted study applies them."""

    def __str__(self) -> str:
        return f"{self.file}: {self.finding} {self.remedy}"


class FaultError(CalibraError):
    """A fault on which no run would mean anything."""

    fault: Fault

    @classmethod
    def of(cls, fault: Fault) -> "FaultError":
        error = cls(str(fault))
        error.fault = fault
        return error


def name_spans(spans: Sequence[tuple[datetime.date, datetime.date]]) -> str:
    """'2021-10-03, 2021-11-15 to 2021-11-30', with a count in place of a long tail."""
    texts = [f"{first}" if first == last else f"{first} to {last}" for first, last in spans[:_SPANS_NAMED]]
    more = len(spans) - _SPANS_NAMED
    return ", ".join(texts) + (f" and {more} more up to {spans[-1][1]}" if more > 0 else "")
