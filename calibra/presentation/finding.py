"""One statement of the verdict."""

from dataclasses import dataclass
from typing import Literal

Tone = Literal["good", "doubtful", "bad", "neutral"]


@dataclass(frozen=True)
class Finding:
    tone: Tone
    claim: str
    detail: str = ""
    advice: str = ""
    """What to do about it."""
