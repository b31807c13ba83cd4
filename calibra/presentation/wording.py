"""Numbers and lists as they stand in a sentence."""

import math
from collections.abc import Iterable

EMPTY = "–"
SCORED_VALUES = {"month": "monthly means", "year": "yearly means", "sample": "single samples"}


def number(value: float, digits: int = 3) -> str:
    """To so many significant digits, with an exponent only for extreme sizes."""
    if not math.isfinite(value):
        return EMPTY
    if value == 0:
        return "0"
    size = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    if not -5 < size < 7:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    return fixed(value, max(digits - 1 - size, 0))


def fixed(value: float, decimals: int = 2) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−") if math.isfinite(value) else EMPTY


def percent(share: float) -> str:
    return f"{fixed(100 * share, 0)}\N{NO-BREAK SPACE}%"


def amount(value: float, unit: str) -> str:
    return number(value) if unit in ("", "1") else f"{number(value)}\N{NO-BREAK SPACE}{unit}"


def with_unit(label: str, unit: str) -> str:
    """A user's function may state no unit, and then none is claimed."""
    return f"{label} ({EMPTY if unit == '1' else unit})" if unit else label


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str], most: int = 6) -> str:
    names = list(dict.fromkeys(items))
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def labelled(parameter: str, basin: str) -> str:
    return f"{parameter}[{basin}]" if basin else parameter


def chance(share: float) -> str:
    """A share of draws, which can never show certainty."""
    return f"> {percent(0.99)}" if share > 0.99 else f"< {percent(0.01)}" if share < 0.01 else percent(share)
