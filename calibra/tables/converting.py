"""Which unit a column or variable has, and its values in the standard unit."""

import re

from calibra.arrays import Floats
from calibra.tables.account import Lines, quote, setting
from calibra.tables.names import Meaning, entry, plain
from calibra.tables.quantities import Quantity
from calibra.tables.sheet import Sheet
from calibra.tables.units import BIOVOLUME, Conversion, conversion, is_biovolume, parse_unit

# Laboratories report these both as the ion and as its element, which differ by a factor of up to 4.4.
_IONS = {"po4": "PO4", "no3": "NO3", "nh4": "NH4", "nh3": "NH3"}
_TOTALLED = ("precipitation", "snowfall", "evaporation", "shortwave", "longwave")


def stated_unit(sheet: Sheet, label: str, meaning: Meaning, written: str) -> str:
    """The study's unit, or else the file's, or "". A bare "as P" in the study adds to the file's unit."""
    key = entry(sheet.keys.units, label, meaning.stem, meaning.name)
    is_implied = meaning.implied and written == meaning.unit
    if key is None:
        # A study that scales such a column has done the conversion itself.
        if is_implied and _scales(sheet, label, meaning) and written:
            sheet.account.warnings.append(
                f"{quote(label)}: `scale` replaces the conversion from {written}. To have both, state "
                f"that unit in `units`."
            )
            return ""
        return written
    given = sheet.keys.units[key]
    unit = parse_unit(given)
    if unit and not unit.powers:
        return " ".join([re.sub(r"(?i)\bas .*", "", written), given]).strip()
    if written and parse_unit(written) != unit and not is_implied:
        sheet.account.warnings.append(
            f"{quote(label)}: the study's unit {given} replaces the file's {quote(written)}"
        )
    return given


def _scales(sheet: Sheet, label: str, meaning: Meaning) -> bool:
    key = entry(sheet.keys.scale, label, meaning.stem, meaning.name)
    return sheet.source.scale_converts and key is not None and abs(sheet.keys.scale[key]) != 1.0


def converts(unit: str, quantity: Quantity) -> bool:
    spelled = f"{unit}/d" if is_total(unit, quantity) else unit or quantity.unit
    return is_biovolume(unit, quantity) or conversion(spelled, quantity) is not None


def _carbon_in_biovolume(label: str, meaning: Meaning, sheet: Sheet, lines: Lines) -> float:
    """mg C in one mm³ of cells (Strathmann 1967, as in equations 1 and 2 of James et al. 2005)."""
    if (key := entry(sheet.keys.cell_volumes, label, meaning.stem, meaning.name)) is None:
        raise sheet.account.error(
            f"{quote(label)} is a biovolume, whose carbon depends on the size of the cells. Give their "
            f"mean volume "
            f"in µm³, as cell_volumes = {{ {meaning.name} = … }}.",
            lines,
            {"columns": {label: ""}},
        )
    intercept, slope = (-0.422, 0.758) if "diatom" in f"{label} {meaning.name}".lower() else (-0.460, 0.866)
    return float(10.0**intercept * sheet.keys.cell_volumes[key] ** (slope - 1.0))


def is_total(unit: str, quantity: Quantity) -> bool:
    """Whether the unit is an amount for each row, such as mm of rain, where the quantity is a rate."""
    return quantity.name in _TOTALLED and bool(unit) and not conversion(unit, quantity)


def to_standard(
    values: Floats, unit: str, label: str, meaning: Meaning, quantity: Quantity, sheet: Sheet, lines: Lines
) -> Floats:
    """Convert and scale values, and note how. An amount for each row comes back as if each row were a day."""
    convert = Conversion()
    how = "as it stands"
    if is_biovolume(unit, quantity) and (to_volume := conversion(unit, BIOVOLUME)):
        convert = Conversion(to_volume.factor * _carbon_in_biovolume(label, meaning, sheet, lines))
        how = f"converted from a biovolume in {unit} to carbon"
    elif quantity.unit:
        spelled = _with_substance(unit, label, meaning, quantity, sheet, lines)
        found = conversion(f"{spelled}/d" if is_total(unit, quantity) else spelled, quantity)
        if found is None:
            raise sheet.account.error(
                f"{quote(label)} has the unit {quote(unit)}, which cannot be converted to {quantity.unit} of "
                f"{quantity.name}. State the right one, as in {setting('units', label, '…')}, "
                f"or pass it over with {setting('columns', label, '')}.",
                lines,
                {"columns": {label: ""}},
            )
        convert = found
        how = f"in {quantity.unit}" if unit else f"taken to be in {quantity.unit}"
        if convert != Conversion():
            how = f"converted from {spelled} to {quantity.unit}"
    values = convert(values)
    stated = entry(sheet.keys.units, label, meaning.stem, meaning.name) is not None
    if meaning.factor != 1.0 and not stated and not _scales(sheet, label, meaning):
        values, how = (
            values * meaning.factor,
            f"{how}, times {meaning.factor:g} as {sheet.source.title} implies",
        )
    if (key := entry(sheet.keys.scale, label, meaning.stem, meaning.name)) is not None:
        values = values * sheet.keys.scale[key]
        how += f", times {sheet.keys.scale[key]:g}"
    if label != quantity.name:
        sheet.account.notes.append(f"{quote(label)} is {quantity.name}, {how}")
    elif how not in ("as it stands", f"in {quantity.unit}", f"taken to be in {quantity.unit}"):
        sheet.account.notes.append(f"{label} is {how}")
    return values


def _with_substance(
    unit: str, label: str, meaning: Meaning, quantity: Quantity, sheet: Sheet, lines: Lines
) -> str:
    """The unit, with what it is counted as where only the name tells."""
    spelled = unit or quantity.unit
    parsed = parse_unit(spelled)
    if parsed is None or parsed.substance or parsed.is_molar or not quantity.substance:
        return spelled
    if plain(meaning.stem) == "sio2":
        return f"{spelled} as SiO2"
    if ion := _IONS.get(plain(meaning.stem)):
        raise sheet.account.error(
            f"{quote(label)} may be counted as {quantity.substance} or as {ion}. Say which with "
            f'{setting("units", label, f"as {quantity.substance}")} or "as {ion}".',
            lines,
            {"columns": {label: ""}},
        )
    return spelled
