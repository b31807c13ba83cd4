"""What the name of a column or variable means."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from calibra.tables.formats import IMPLIED_UNITS
from calibra.tables.known_sources import KnownSource, recognised
from calibra.tables.quantities import QUANTITIES, Quantity
from calibra.tables.units import conversion, is_biovolume, looks_like_unit, parse_unit

# Columns that say when, where and what a row is. Of several for one role, the earliest name here wins.
# fmt: off
DATED_ROLES = {
    "date": "datetime, timestamp, sample date, sampling date, date sampled, collection date, "
            "sample datetime, date and time, activity start date, dates, dato, datum, provdatum, fecha",
    "time": "sample time, time of day, tid, klokkeslett, zeit, uhrzeit",
    "year": "yyyy, år, jahr", "month": "måned, månad, monat", "day": "dag, tag", "hour": "", "minute": "",
    "day_of_year": "doy, julian day, yday, jday",
    "variable": "parameter, parameter name, variable name, analyte, determinand, "
                "characteristic name, test name",
    "value": "result, result value, result measure value, measurement, concentration, verdi, värde, wert",
    "unit": "units, unit of measure, uom, enhet, einheit, result unit, result units, unit code",
    "censored": "operator, qualifier, remark code, flag, remark, qualifier code, result qualifier, "
                "lab qualifier, detection condition, detect flag",
    "detection_limit": "reporting limit, mdl, lod, loq, method detection limit", "detection_limit_unit": "",
    "speciation": "reported as", "sample_fraction": "fraction", "sample_medium": "medium, media, matrix",
    "sample_type": "activity type, qc type", "stream_number": "",
}
PLACE_ROLES = {
    "basin": "basin name, sub-basin",
    "station": "station code, site, site code, station id, site id, station name, site name, "
               "location, stasjon",
    "depth": "sample depth, sampling depth, dyp, djup, tiefe",
    "depth_top": "top depth, depth1, upper depth, depth from, from depth, min depth",
    "depth_bottom": "depth2, lower depth, depth to, to depth",
    "reading_depth": "", "depth_unit": "depth units, sample depth unit, depth uom",
    "depth_top_unit": "", "depth_bottom_unit": "", "reading_depth_unit": "",
    "stratum": "layer",
}
DEPTH_ROLES = ("depth", "depth_top", "depth_bottom", "reading_depth")
WORDED_ROLES = ("speciation", "sample_fraction", "sample_medium", "sample_type", "stratum")
"""A column of numbers under such a name is a variable."""
STRATA = {
    **dict.fromkeys(["surface", "surf", "sur", "top", "overflate", "yta"], "surface"),
    **dict.fromkeys(["bottom", "bot", "bunn", "botten"], "bottom"),
    **dict.fromkeys(["epilimnion", "epi", "integrated", "int"], "epilimnion"),
    **dict.fromkeys(["hypolimnion", "hypo", "hyp"], "hypolimnion"),
    **dict.fromkeys(["metalimnion", "meta"], "metalimnion"),
}
# fmt: on
MAPPED, EXACT, ALIAS, LESSER, DECORATED, LAST_RESORT = 0, 1, 2, 50, 60, 100

_BRACKET = re.compile(r"(.+?)\s*[(\[]([^\[\]]*)[)\]]", re.DOTALL)
_LOGGER = re.compile(r"(wtr|doobs)_(\d+\.?\d*)", re.IGNORECASE)
_DEPTH = re.compile(r"(\d+(?:[.,]\d+)?) ?(m|cm|ft)", re.IGNORECASE)
_METRES = {"m": 1.0, "cm": 0.01, "ft": 0.3048}
_WORDS = re.compile(r"[^\s_.,:()\[\]]+")
_DECORATIONS = frozenset({"obs", "observed", "measured", "mean", "avg", "daily", "sum", "conc", "biovolume"})


@dataclass(frozen=True)
class Meaning:
    """A role or a quantity, or "" for what the study says not to read."""

    name: str
    rank: int
    """Of two columns that mean the same, that of lower rank is read."""
    stem: str = ""
    """The file's name without its unit."""
    unit: str = ""
    depth: float | None = None
    stratum: str = ""
    implied: bool = False
    """Whether the unit, and the factor, are what a known source leaves unsaid."""
    factor: float = 1.0
    part: bool = False
    """Whether it is added to the other parts of the quantity."""


@cache
def plain(name: str) -> str:
    """A name without the case, accents, spaces and punctuation in which its spellings differ."""
    return "".join(
        sign for sign in unicodedata.normalize("NFKD", name.casefold()) if sign.isalnum() or sign == "%"
    )


def entry(mapping: Mapping[str, object], *names: str) -> str | None:
    """The key of `mapping` that is the first of `names` to be there, spelled exactly or nearly so."""
    for name in names:
        if name in mapping:
            return name
        if key := next((key for key in mapping if plain(key) and plain(key) == plain(name)), None):
            return key
    return None


def with_catalogue(quantities: Iterable[Quantity]) -> dict[str, Quantity]:
    """The quantities by name, each completed with what the catalogue knows of its namesake."""
    completed = {}
    for quantity in quantities:
        if known := QUANTITIES.get(quantity.name):
            aliases = tuple(dict.fromkeys((*quantity.aliases, *known.aliases)))
            unadorned = Quantity(quantity.name, quantity.unit, quantity.description, quantity.aliases)
            if quantity == unadorned and parse_unit(quantity.unit) == parse_unit(known.unit):
                quantity = known
            quantity = replace(quantity, aliases=aliases, substance=quantity.substance or known.substance)
        completed[quantity.name] = quantity
    return completed


class Vocabulary:
    """The names that one reader knows, with the study's own mapping."""

    def __init__(
        self,
        quantities: Mapping[str, Quantity],
        roles: Mapping[str, str],
        columns: Mapping[str, str],
        last_resorts: Mapping[str, str] | None = None,
    ) -> None:
        self.quantities, self.roles, self.columns = quantities, roles, columns
        self._last_resorts, self.source = last_resorts or {}, KnownSource()
        self._known = {plain(alias): (name, LAST_RESORT) for alias, name in self._last_resorts.items()}
        for name, quantity in quantities.items():
            self._known |= {plain(alias): (name, ALIAS) for alias in quantity.aliases}
        for role, aliases in roles.items():
            self._known |= {
                plain(alias): (role, rank) for rank, alias in enumerate(aliases.split(", "), ALIAS)
            }
        self._known |= {plain(name): (name, EXACT) for name in (*quantities, *roles)}
        self._known.pop("", None)
        self.meaning = cache(self._meaning)

    def recognise(self, head: str) -> None:
        """From now on, names mean what they do in the source that this start of a file comes from."""
        self.source = recognised(head)
        self.meaning.cache_clear()

    def without_roles(self) -> "Vocabulary":
        """For the names in a long table's column of variables."""
        vocabulary = Vocabulary(self.quantities, {}, self.columns, self._last_resorts)
        vocabulary.source = self.source
        return vocabulary

    def _meaning(self, heading: str) -> Meaning | None:
        if len(heading) >= 200:
            return None
        cleaned = re.sub(self.source.noise, "", heading)
        return self._mapped(heading, cleaned) or self.unmapped(cleaned)

    def unmapped(self, heading: str) -> Meaning | None:
        """What the heading would mean without the study's `columns`."""
        return (
            self._of_source(heading)
            or self._named(heading)
            or self._at_depth(heading)
            or self._decorated(heading)
        )

    def _mapped(self, heading: str, cleaned: str) -> Meaning | None:
        for stem, unit, bracketed in dict.fromkeys([*_splits(heading), *_splits(cleaned)]):
            if (key := entry(self.columns, stem)) is None:
                continue
            target = self.columns[key].removeprefix("+")
            placed = None if target in self.quantities else self._at_depth(target) or self._decorated(target)
            name = target if target in self.quantities else self._known.get(plain(target), (target,))[0]
            if placed and name == target and (placed.depth is not None or placed.stratum):
                name = placed.name
            if unit and not self._takes(name, unit, bracketed):
                continue
            own = self.unmapped(cleaned)
            meaning = own if own and own.name == name else Meaning(name, MAPPED, stem, _implied_unit(stem))
            if not unit:
                stem, unit = self._unit_within(cleaned, name) or (stem, "")
            meaning = replace(meaning, rank=MAPPED, stem=stem, part=self.columns[key].startswith("+"))
            meaning = replace(meaning, unit=unit, implied=False) if unit else meaning
            return (
                replace(meaning, depth=placed.depth, stratum=placed.stratum)
                if placed and placed.name == name
                else meaning
            )
        return None

    def _unit_within(self, heading: str, name: str) -> tuple[str, str] | None:
        """The name and the unit, also before a last bracket or word. The heading may be the unit alone."""
        shortened = (heading, bracket_stem(heading), re.sub(r"[\s_]+[^\W\d_]+$", "", heading))
        for stem, unit, bracketed in (split for one in shortened for split in list(_splits(one))[1:]):
            if self._takes(name, unit, bracketed):
                return stem, unit
        quantity = self.quantities.get(name)
        return (
            (heading, heading)
            if quantity and quantity.unit and "/" in heading and conversion(heading, quantity)
            else None
        )

    def _of_source(self, heading: str) -> Meaning | None:
        for stem, unit, bracketed in _splits(heading) if self.source.names else ():
            if (implied := self.source.implied(stem)) is None:
                continue
            name = implied.name.lstrip("~+")
            wanted = name in self.quantities or name in self.roles
            if not unit or (self._takes(name, unit, bracketed) if wanted else bracketed):
                rank, unit = LESSER if implied.name.startswith("~") else EXACT, "" if unit == "-" else unit
                meaning = Meaning(
                    name if wanted else "", rank, stem, unit or implied.unit, factor=implied.factor
                )
                return replace(meaning, implied=not unit, part=implied.name.startswith("+"))
        return None

    def _named(self, heading: str) -> Meaning | None:
        for stem, unit, bracketed in _splits(heading):
            name, rank = (stem, EXACT) if stem in self.quantities else self._known.get(plain(stem), ("", 0))
            if name and (not unit or self._takes(name, unit, bracketed)):
                return Meaning(name, rank, stem, unit or _implied_unit(stem))
        return None

    def _takes(self, name: str, unit: str, bracketed: bool) -> bool:
        """Whether what follows a name is its unit, and not a word that makes it something else."""
        quantity = self.quantities.get("depth" if name in DEPTH_ROLES and name in self.roles else name)
        if quantity is None:
            return (
                (bracketed and name in self.roles) or looks_like_unit(unit) or plain(unit) in ("utc", "local")
            )
        if bracketed and (looks_like_unit(unit) or unit in ("", "-")):
            return True
        if not quantity.unit:
            return bracketed
        return is_biovolume(unit, quantity) or any(
            conversion(spelled, quantity) for spelled in (unit, f"{unit}/d")
        )

    def _measured(self, heading: str) -> Meaning | None:
        """A quantity, perhaps with words such as "obs" around it."""
        key = entry(self.columns, heading)
        if key is not None and self.columns[key] in self.quantities:
            return Meaning(self.columns[key], MAPPED, heading)
        meaning = self._of_source(heading) or self._named(heading) or self._decorated(heading)
        return (
            meaning
            if meaning and meaning.name in self.quantities and meaning.name not in self.roles
            else None
        )

    def _at_depth(self, heading: str) -> Meaning | None:
        """A logger's column such as wtr_0.5, "Temp 2 m (°C)" or obs.O2.5m."""
        for stem, unit, _ in _splits(heading) if "depth" in self.roles else ():
            places = [(logger[1], float(logger[2]))] if (logger := _LOGGER.fullmatch(stem)) else []
            for start in range(1, len(stem)):
                if (depth := _DEPTH.fullmatch(stem, start)) and not stem[start - 1].isdigit():
                    metres = float(depth[1].replace(",", ".")) * _METRES[depth[2].lower()]
                    places.append((stem[:start].rstrip(" _.@-("), metres))
            for name, metres in places:
                if (meaning := self._measured(name)) and (not unit or looks_like_unit(unit)):
                    return replace(meaning, unit=unit or meaning.unit, depth=metres)
        return None

    def _decorated(self, heading: str) -> Meaning | None:
        """A name with a word such as mean or bottom before or after it."""
        words = list(_WORDS.finditer(heading))
        for word in words[:1] + words[1:][-3:] if len(words) > 1 else ():
            text = word[0].casefold()
            if text in _DECORATIONS or (text in STRATA and "depth" in self.roles):
                before, after = heading[: word.start()].rstrip(" _.,("), heading[word.end() :].lstrip(" _.,)")
                rest = f"{before} {after}".strip()
                if meaning := self._measured(rest):
                    rank = meaning.rank if text in STRATA else max(meaning.rank, DECORATED)
                    return replace(meaning, rank=rank, stratum=STRATA.get(text, meaning.stratum))
        return None


def bracket_stem(heading: str) -> str:
    """The heading without a last bracket."""
    found = _BRACKET.fullmatch(heading)
    return found[1] if found else heading


def _implied_unit(stem: str) -> str:
    return IMPLIED_UNITS.get(stem.lower(), "")


def _splits(heading: str) -> Iterator[tuple[str, str, bool]]:
    """Each way to read a heading as (name, unit, whether the unit is in brackets), the whole name first."""
    yield heading, "", False
    if found := _BRACKET.fullmatch(heading):
        yield found[1], found[2].strip() or "-", True
    for gap in re.finditer(r"(?<=[\w)])(?:[\s_,./]+(?=\S)|(?=[°%]))", heading):
        yield heading[: gap.start()], heading[gap.end() :], False
