"""Columns that say something about a value: that it is a detection limit, a blank, or not from the water."""

import re

import numpy as np

from calibra.tables.account import Flags, quote
from calibra.tables.grid import Cells
from calibra.tables.names import EXACT, bracket_stem, plain
from calibra.tables.sheet import Column, Sheet

_BELOW = re.compile(
    r"<=?\s*(lod|loq|[mr]?dl|rl)?|≤|lt|bdl|bql|bd|dl|u|uj|ju|uq|n\.?d\.?|non-?detect\w*"
    r"|not detected|below .*(limit|detection).*"
    r"|present below quantification limit|detected not quantified|less than"
)
_ABOVE = re.compile(r">=?|≥|gt|(present )?above .*limit|greater than")
_REJECTED = re.compile(r"r|rej|rejected|invalid|bad|systematic contamination")
_TRUE = frozenset({"true", "yes", "1"})
_NOT_A_SAMPLE = re.compile(r".*(blank|spike).*|fceb|eb|fb|tb")
_NOT_WATER = re.compile(r".*(sediment|tissue|soil|biota|biological|\bair\b).*|di|se|bf")
_FLAG = r"(?:flags?|qual(?:ifier)?|remark|rmk|cd|op(?:erator)?|censored|sign)"
_LIKE = {
    "units": re.compile(r"(?:^|[^a-z])(?:units?|uom|enhet|einheit)(?:$|[^a-z])|unitcode|measureunit"),
    "depths": re.compile(
        r"^(?!.*(?:secchi|total|max|bottom|water|snow|thermo|mix|measurement)).*(?:depth|djup|dyp|tiefe)"
    ),
    "lakes": re.compile(r"^(?:lake|reservoir|water ?body)(?:[ _]?(?:name|id|no|code))?$"),
    "sites": re.compile(r"(?:^|[^a-z])(?:site|station|location|stasjon)(?:$|[^a-z]|id|no|code|name)"),
    "flags": re.compile(rf"(?:^|[^a-z]){_FLAG}(?:$|[^a-z])|qualif|detect|censor"),
}


def _matches(cells: Cells, pattern: re.Pattern[str]) -> Flags:
    """A cell may hold several codes."""

    def matches(text: str) -> bool:
        return any(
            pattern.fullmatch(code.strip()) for code in (text.casefold(), *re.split("[;,:]", text.casefold()))
        )

    return np.asarray(cells.map(matches, bool))


def says_below(text: str) -> bool:
    return bool(_BELOW.fullmatch(text.casefold()))


def flag_columns(sheet: Sheet, of: Column | None) -> list[Column]:
    """Those that stand for all rows, or with `of` those that belong to one column of a wide table."""
    if of is None:
        return [column for column in sheet.columns if column.meaning and column.meaning.name == "censored"]
    names = {
        plain(name) for name in (of.heading, bracket_stem(of.heading), of.meaning.stem if of.meaning else "")
    } - {""}
    own = re.compile("|".join(f"{name}{_FLAG}|{_FLAG}{name}" for name in map(re.escape, names)) or "(?!)")
    return [
        column for column in sheet.columns if column.meaning is None and own.fullmatch(plain(column.heading))
    ]


def read_flags(sheet: Sheet, columns: list[Column]) -> tuple[Flags, Flags]:
    """The rows that are marked as below detection, and those that cannot be used, which are reported."""
    below, unusable = np.zeros((2, len(sheet.rows)), dtype=bool)
    for column in columns:
        cells, name = sheet.cells(column), quote(column.heading)
        marked = _matches(cells, _BELOW)
        if (column.meaning and column.meaning.rank <= EXACT) or "censor" in column.heading.lower():
            marked |= cells.map(lambda text: text.casefold() in _TRUE, bool)
        above, rejected = _matches(cells, _ABOVE), _matches(cells, _REJECTED)
        for rows, what in ((above, "above the method's range"), (rejected, "rejected")):
            sheet.account.leave_out(
                cells.lines[rows], f"{name} marks it as {what}", f"a value that {name} marks as {what}"
            )
        others = cells.take(~(marked | above | rejected)).texts
        if codes := sorted(
            {text for text in others if not sheet.numbers.is_missing(text)} - {"0", "=", "false", "False"}
        ):
            sheet.unheeded[column.heading] = codes
        below, unusable = below | marked, unusable | above | rejected
    return below, unusable


def drop_other_samples(sheet: Sheet) -> None:
    """Blanks, and samples of anything but water. Rows that `where` picks by that very column stay."""
    for role, pattern, what in (
        ("sample_type", _NOT_A_SAMPLE, "a blank or a spike"),
        ("sample_medium", _NOT_WATER, "not water"),
    ):
        if (column := sheet.find(role)) and column.index not in sheet.used:
            others = _matches(sheet.cells(column), pattern)
            reason = f"{quote(column.heading)} says that it is {what}"
            sheet.drop(others, reason, f"a sample of which {reason}")


def warn_of_unread(sheet: Sheet) -> None:
    """A column that is left unread must not hold what would change the meaning of the values."""
    for column in sheet.columns:
        if column.index in sheet.used or (column.meaning and not column.meaning.name):
            continue
        heading = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.heading).casefold()
        if (kind := next((kind for kind, like in _LIKE.items() if like.search(heading)), None)) is None:
            continue
        texts = sorted({text for text in sheet.peek(column).texts if not sheet.numbers.is_missing(text)})
        role = {
            "units": "unit",
            "depths": "depth",
            "sites": "station",
            "lakes": "basin",
            "flags": "censored",
        }[kind]
        is_read = any(
            one.meaning and one.meaning.name.startswith(role) and one.index in sheet.used
            for one in sheet.columns
        )
        if kind == "flags" and set(texts) - {"0"}:
            sheet.unheeded[column.heading] = texts
        elif not is_read and len(texts) > (kind in ("sites", "lakes")) and kind != "flags":
            remedy = (
                f'map it to "{role}" in `columns`'
                if role in sheet.vocabulary.roles and kind != "lakes"
                else "pick rows with `where`"
            )
            sheet.account.warnings.append(
                f"{quote(column.heading)} looks like a column of {kind}, such as {quote(texts[0])}, and "
                f"is not read. "
                f'If it is one, {remedy}; if not, map it to "".'
            )
    if flags := [
        f"{quote(name)} has {', '.join(map(quote, codes[:4]))}" for name, codes in sheet.unheeded.items()
    ]:
        more = f" and {len(flags) - 3} more columns" * (len(flags) > 3)
        sheet.account.warnings.append(
            f"values are kept whatever these flags say: {'; '.join(flags[:3])}{more}. `where` picks rows "
            f"by them."
        )
