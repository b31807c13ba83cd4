"""Units as laboratories spell them, and their conversion to a quantity's standard unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from math import isclose
from typing import Any

from calibra.arrays import Floats
from calibra.tables.quantities import MOLAR_MASS, Quantity

Powers = tuple[tuple[str, int], ...]

# fmt: off
_SPELLINGS = {
    "meter": "m meter metre masl", "kilometer": "km kilometer kilometre", "decimeter": "dm",
    "centimeter": "cm centimeter centimetre", "millimeter": "mm millimeter millimetre", "micrometer": "um",
    "foot": "ft foot feet", "inch": "in inch inches", "mile": "mi mile",
    "hectare": "ha hectare", "acre": "ac acre", "acre_foot": "acft",
    "liter": "l liter litre", "milliliter": "ml", "megaliter": "megaliter megalitre",
    "gram": "g gram", "kilogram": "kg kilogram", "milligram": "mg milligram", "nanogram": "ng nanogram",
    "microgram": "ug mcg microgram", "tonne": "t tonne", "pound": "lb",
    "mole": "mol mole", "millimole": "mmol mmole millimole",
    "micromole": "umol umole micromole", "nanomole": "nmol",
    "second": "s sec second", "minute": "min minute", "hour": "h hr hour", "day": "d day",
    "year": "y yr year",
    "watt": "w watt", "kilowatt": "kw", "kilowatt_hour": "kwh", "watt_hour": "wh",
    "joule": "j joule", "kilojoule": "kj", "megajoule": "mj", "calorie": "cal", "langley": "ly langley",
    "pascal": "pa pascal", "hectopascal": "hpa hectopascal mb mbar millibar", "kilopascal": "kpa",
    "bar": "bar", "atmosphere": "atm", "mmHg": "mmhg", "inHg": "inhg", "knot": "kn kt knot",
}
_WORDS = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_ABBREVIATIONS = {
    "mgl": "mg l", "ugl": "ug l", "umoll": "umol l", "mmoll": "mmol l", "mgm": "mg m", "gm": "g m",
    "mmolm": "mmol m", "ppm": "mg/l", "ppb": "ug/l", "wm": "w m", "mjm": "mj m", "ms": "m s", "mps": "m/s",
    "mph": "mi/h", "kmh": "km/h", "kph": "km/h", "mmd": "mm d", "mmday": "mm day", "ls": "l s",
    "cms": "m3/s", "cumec": "m3/s", "cumecs": "m3/s", "cmd": "m3/d", "cfs": "ft3/s",
}
# Scales that are no products of units, as (kind, factor, offset) towards °C or a plain fraction.
_SCALES = {
    "degC": ("temperature", 1.0, 0.0), "kelvin": ("temperature", 1.0, -273.15),
    "degF": ("temperature", 5 / 9, -160 / 9),
    "fraction": ("share", 1.0, 0.0), "percent": ("share", 0.01, 0.0),
    "okta": ("share", 1 / 8, 0.0), "tenth": ("share", 0.1, 0.0),
}
# fmt: on
_DECADES = {"nano": -9, "micro": -6, "milli": -3, "centi": -2, "deci": -1, "hecto": 2, "kilo": 3, "mega": 6}
_DEGREES = r"(?:°|o|deg(?:rees?)?|grader)?[ ._]*"
_SCALE_SPELLINGS = {
    "degC": rf"{_DEGREES}(?:c|cel|celsius|celcius)",
    "kelvin": rf"{_DEGREES}(?:k|kelvin)",
    "degF": rf"{_DEGREES}(?:f|fahrenheit)",
    "fraction": r"1|0 ?- ?1|(?:decimal ?)?fraction",
    "percent": r"(?:%|percent|pct)[ _]*(?:sat\w*\.?|rh)?",
    "okta": r"o[kc]tas?|0 ?- ?8|1/8",
    "tenth": r"tenths?|0 ?- ?10|1/10",
}
_SUBSTANCES = {name.lower(): name for name in MOLAR_MASS} | {"o": "O2", "chl": "", "chla": "", "dw": ""}
_SUBSTANCE = re.compile(
    r"(?:(?:^|[ _,]+)as[ _]*|(?<=g)[ _-]*|(?<=mol)[ _-]*|(?<=[\w)])[ _]+)(?:(?:po4|no3|nh4|nh3|sio2)-)?"
    rf"({'|'.join(sorted(_SUBSTANCES, key=len, reverse=True))})(?![a-z\d])"
)
_REWRITES = (
    (r",\s*\d+(?= as |$)", ""),  # a database's code after the unit
    (r"[ _,]*(?:a\.?s\.?l\.?|(?:above|below) .*|ngvd\d*|navd\d*)$", ""),
    (r"ac(?:re)?[- _]?f(?:ee|oo)?t", "acft"),
    (r"^ml(?=/d|$)", "megaliter"),
    (r"[ _]*per[ _]*", "/"),
    (r"[ _]*squared", "2"),
    (r"[ _]*cubed", "3"),
    (r"(?:square|sq\.?)[ _]*([a-z]+)", r"\g<1>2"),
    (r"cubic[ _]*([a-z]+)", r"\g<1>3"),
    (r"\^|\*\*|^1(?=/)", ""),
)
_FACTOR = re.compile(r"(/?)[ _.·*]*([a-z]+)(-?[1-3])?[ _.·*]*")
_MOLAR = {(("micrometer", 1),): "micromole", (("millimeter", 1),): "millimole"}  # µM and mM, in any case


@dataclass(frozen=True)
class Unit:
    """Powers of named units, and what a concentration is counted as. "as P" has no powers."""

    powers: Powers
    substance: str = ""

    @property
    def is_molar(self) -> bool:
        """Whether it counts moles, which are the same for an ion and for its element."""
        return self.powers in _MOLAR or any(name.endswith("mole") for name, _ in self.powers)


@dataclass(frozen=True)
class Conversion:
    """standard value = value × factor + offset"""

    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, values: Floats) -> Floats:
        # Dividing by 1000 gives the number that a person would have typed; multiplying by 0.001 may not.
        if 0 < self.factor < 1 and (1 / self.factor).is_integer():
            return values / (1 / self.factor) + self.offset
        return values * self.factor + self.offset


@cache
def parse_unit(spelled: str) -> Unit | None:
    """The unit that a text names, if any."""
    text = unicodedata.normalize("NFKC", spelled[:80].replace("º", "°").replace("˚", "°")).casefold()
    text = re.sub(r"[()\[\]{}]", " ", text).replace("μ", "u").replace("−", "-").replace("–", "-").strip()
    text = re.sub(*_REWRITES[0], text)
    for scale, pattern in _SCALE_SPELLINGS.items():
        if re.fullmatch(pattern, text):
            return Unit(((scale, 1),))
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    substance = ""
    if found := _SUBSTANCE.search(text):
        substance = _SUBSTANCES[found[1]]
        text = f"{text[: found.start()]} {text[found.end() :]}".strip()
    powers = _powers(re.sub("[a-z]+", lambda word: _ABBREVIATIONS.get(word[0], word[0]), text))
    return Unit(powers, substance) if powers or (substance and not text) else None


def _powers(text: str) -> Powers:
    if _FACTOR.sub("", text):
        return ()
    powers: list[tuple[str, int]] = []
    below = False
    for slash, word, exponent in _FACTOR.findall(text):
        name = _WORDS.get(word) or (_WORDS.get(word.removesuffix("s")) if len(word) > 2 else None)
        if name is None:
            return ()
        # A column name cannot hold a slash, so mg_L and m3s divide as well.
        below = below or bool(slash) or (bool(powers) and "/" not in text and "-" not in text)
        powers.append((name, -abs(int(exponent or 1)) if below else int(exponent or 1)))
    return tuple(powers)


def looks_like_unit(text: str) -> bool:
    """Whether the text is a unit that we know, or has the shape of one, such as "mg Pt/l"."""
    shape = r"(?:[µμumnk]?(?:g|mol|eq|s|m3)|cells?|ind|ant)\b[^/]{0,8}/.{1,14}|[nf][tn]u|psu"
    return parse_unit(text) is not None or bool(re.fullmatch(shape, text.casefold()))


def conversion(spelled: str, quantity: Quantity) -> Conversion | None:
    """From a unit to the quantity's own; None if the unit is unknown or measures something else."""
    if not quantity.unit or spelled.casefold() == quantity.unit.casefold():
        return Conversion()
    unit, standard = parse_unit(spelled), parse_unit(quantity.unit)
    if unit is None or standard is None:
        return None
    counted_as = quantity.substance or standard.substance
    powers = unit.powers or standard.powers
    if powers[0][0] in _SCALES or standard.powers[0][0] in _SCALES:
        return _between_scales(powers[0][0], standard.powers[0][0])
    share = _share(counted_as, unit.substance)
    if counted_as and unit.is_molar and not standard.is_molar:
        powers = ((_MOLAR[powers], 1), ("liter", -1)) if powers in _MOLAR else powers
        powers = tuple((name.replace("mole", "gram"), power) for name, power in powers)
        share = share and MOLAR_MASS[counted_as]
    factor = _factor(powers, standard.powers)
    return Conversion(factor * share) if factor and share else None


def _share(counted_as: str, stated: str) -> float | None:
    """The mass of the element in a unit mass of what the file counts; None if it holds none."""
    if not stated or not counted_as or stated == counted_as:
        return 1.0
    return MOLAR_MASS[counted_as] / MOLAR_MASS[stated] if stated.startswith(counted_as) else None


def _between_scales(name: str, standard: str) -> Conversion | None:
    if name not in _SCALES or standard not in _SCALES or _SCALES[name][0] != _SCALES[standard][0]:
        return None
    (_, factor, offset), (_, own_factor, own_offset) = _SCALES[name], _SCALES[standard]
    return Conversion(factor / own_factor, (offset - own_offset) / own_factor)


@cache
def _factor(powers: Powers, standard: Powers) -> float | None:
    (bases, decades), (own_bases, own_decades) = _without_prefixes(powers), _without_prefixes(standard)
    if bases == own_bases:  # the usual case, which spares the half second that pint takes to start
        return float(f"1e{decades - own_decades}")
    registry = _registry()
    ratio = registry.Quantity(1.0)
    for name, power in (*powers, *((name, -power) for name, power in standard)):
        ratio = ratio * registry.Unit(name) ** power
    if not ratio.dimensionless:
        return None
    factor = float(ratio.m_as("dimensionless"))
    rounded = float(f"{factor:.10g}")  # without pint's round-off, so that an inch is 25.4 mm
    return rounded if isclose(rounded, factor, rel_tol=1e-14) else factor


def _without_prefixes(powers: Powers) -> tuple[Powers, int]:
    """The same unit as base units and a power of ten."""
    bases, decades = [], 0
    for name, power in powers:
        prefix = next((prefix for prefix in _DECADES if name.startswith(prefix)), "")
        base = name.removeprefix(prefix)
        decades += power * (_DECADES.get(prefix, 0) - (3 if base == "liter" else 0))
        bases.append(("meter", 3 * power) if base == "liter" else (base, power))
    return tuple(bases), decades


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


BIOVOLUME = Quantity("biovolume", "mm³/L", "Volume of algal cells")


def is_biovolume(spelled: str, quantity: Quantity) -> bool:
    """Whether a volume of cells is given for what is wanted as carbon."""
    is_algal = quantity.unit == "mg/L" and not quantity.substance and quantity.name != "solids"
    return (
        is_algal
        and "m3" in spelled.replace("³", "3").partition("/")[0]
        and bool(conversion(spelled, BIOVOLUME))
    )
