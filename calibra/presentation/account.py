"""How a method is described among the report's methods and references."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Account:
    text: str
    references: tuple[str, ...] = ()
