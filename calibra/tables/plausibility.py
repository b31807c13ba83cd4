"""Values that betray a wrong unit or a slip of the pen."""

from dataclasses import replace

import numpy as np

from calibra.arrays import Floats
from calibra.tables.account import Account, Flags, count, name_lines, quote, setting
from calibra.tables.quantities import Range
from calibra.tables.readings import Reading
from calibra.tables.units import conversion, parse_unit

# What a file is likely to be in when its values do not fit the standard unit, the likeliest first.
_USUAL_UNITS = {
    "°C": ("K", "°F"),
    "%": ("fraction",),
    "1": ("okta", "tenths", "%"),
    "hPa": ("Pa", "kPa", "inHg"),
    "mg/L": ("µg/L", "g/L"),
    "µg/L": ("mg/L",),
    "m": ("cm",),
    "m³/s": ("m³/d",),
    "m/s": ("km/h", "cm/s"),
    "W/m²": ("J/cm²/d", "kJ/m²/d", "J/m²/d"),
}
_NO_UNITS = {"chlorophyll": "a fluorometer's raw counts", "oxygen": "percentages of saturation"}
_DISPENSABLE = ("pressure", "temperature", "longwave")  # a model estimates what is not given
_SATURATIONS = (25.0, 130.0)  # %
_SURFACE, _ANOXIC = 1.0, 1.0  # m; mg/L
_STRAY_ABOVE, _STRAY_BELOW = 100, 300  # factors from the median that a slip of 1000 nearly always exceeds
_ARID = 0.05  # mm/d, drier than the surroundings of any lake that is likely to be modelled
_DULL = 35  # W/m², below the yearly mean of shortwave radiation anywhere on Earth


def warn_of_odd_values(reading: Reading, account: Account) -> None:
    """Warn of a whole record, or of single values, that look a thousand times too large or small."""
    values, quantity = reading.values, reading.quantity
    is_concentration = quantity.unit.endswith("g/L")
    if is_concentration and (values < 0).any():
        _warn(
            reading,
            values < 0,
            "below zero. If they are minus their limits, set negative_limits = true; if noise, state "
            "detection_limits",
            account,
        )
    sizes = values[values > 0] if is_concentration else values
    if not len(sizes):
        return
    median, (low, high) = float(np.median(sizes)), quantity.typical
    if quantity.name == "oxygen":  # which does fall to nothing
        low = 0.0
    if not low <= median <= high:
        size = "large" if median > high else "small"
        likely = _likely_unit(reading, np.array([median]), quantity.typical)
        degree = "about a thousand times " if is_concentration and likely.endswith("g/L") else ""
        account.doubt(
            f"{quote(reading.label)} looks {degree}too {size}: its median is {median:.3g} "
            f"{quantity.unit}, where {low:g} to {high:g} is usual. {_state_unit(reading, likely)}",
            _unit_keys(reading, likely) or _passing_over(reading, likely),
        )
    elif is_concentration:
        large = values > max(high, _STRAY_ABOVE * median)
        _warn(
            reading,
            large,
            f"far above the median of {median:.3g}, perhaps a thousand times too large",
            account,
        )
        # What is smaller still is a zero that a subtraction has missed.
        small = (values > 1e-9 * median) & (values < min(low, median / _STRAY_BELOW))
        _warn(
            reading,
            small,
            f"far below the median of {median:.3g}, perhaps a thousand times too small",
            account,
        )
    else:
        impossible = _outside(values, quantity.possible)
        _warn(reading, impossible, f"outside what is possible, {_span(reading)}", account)


def warn_of_anoxic_surface(reading: Reading, depths: Floats, account: Account) -> None:
    """Deep water can lack oxygen all year, but water that touches the air cannot. `depths` is by row."""
    at_surface = reading.values[depths[reading.rows] <= _SURFACE]
    if reading.quantity.name != "oxygen" or len(at_surface) < 2 or not 0.0 < at_surface.max() < _ANOXIC:
        return
    in_air = replace(reading, values=at_surface)
    likely = _likely_unit(in_air, np.median(at_surface, keepdims=True), (4.0, 18.0))
    account.doubt(
        f"{quote(reading.label)} makes even the surface anoxic: it never exceeds {at_surface.max():.2g} mg/L "
        f"in the top {_SURFACE:g} m. {_state_unit(reading, likely)}",
        {"units": {reading.label: likely}} if likely and reading.unit not in reading.label else None,
    )


def check_forcing(reading: Reading, rows_per_day: int, account: Account) -> None:
    """Refuse forcing that cannot be, since a model would run on it without complaint."""
    values, quantity = reading.values, reading.quantity
    if (
        quantity.name == "relative_humidity"
        and quantity.unit == "%"
        and 0 < values.max() <= quantity.typical[0]
    ):
        raise account.error(
            f"{quote(reading.label)} never exceeds {values.max():g} %. {_state_unit(reading, 'fraction')}",
            likely=_unit_keys(reading, "fraction"),
        )
    impossible = _outside(values, quantity.possible)
    if impossible.any():
        likely = _likely_unit(reading, values, quantity.possible) if impossible.mean() > 0.05 else ""
        first = values[impossible][0]
        remedy = "Correct it, or list it in `missing` if it stands for no value."
        if quantity.name == "flow" and first < 0:
            remedy = (
                "Give water that leaves the lake as an outflow, list a code for no value in `missing`, or "
                "name the days in `set_aside`."
            )
        signed = quantity.name == "flow" and bool((values <= 0).all())
        remedy = "If the sign only marks it as leaving, set scale = { flow = -1 }." if signed else remedy
        keys = {"scale": {"flow": -1}} if signed else _unit_keys(reading, likely)
        if quantity.name in _DISPENSABLE and not keys:
            keys = {"columns": {reading.label: ""}}
            remedy += f" Or pass the column over with {setting('columns', reading.label, '')}."
        raise account.error(
            f"{quote(reading.label)} is {first:g} {_unit(reading)}, but {quantity.name} can only be "
            f"{_span(reading)}. {_state_unit(reading, likely) if likely else remedy}",
            reading.lines[impossible],
            keys,
        )
    warn_of_odd_values(reading, account)
    if reading.unit or len(values) < 300 * rows_per_day:
        return
    mean = values.mean()
    if quantity.name == "precipitation" and 0 < mean < _ARID * min(rows_per_day, 10):
        likely = "m/d" if mean < _ARID / 2 else "mm"
    elif quantity.name == "shortwave" and 0 < mean < _DULL:
        likely = "MJ/m²/d" if mean > 1 else "kW/m²"
    else:
        return
    account.doubt(
        f"{quote(reading.label)} averages only {mean:.2g} {quantity.unit}. {_state_unit(reading, likely)}",
        _unit_keys(reading, likely),
    )


def _warn(reading: Reading, odd: Flags, problem: str, account: Account) -> None:
    if odd.any():
        account.warnings.append(
            f"{quote(reading.label)} has {count(odd.sum(), 'value')} such as {reading.values[odd][0]:.4g} "
            f"{_unit(reading)} ({name_lines(reading.lines[odd])}), {problem}"
        )


def _likely_unit(reading: Reading, values: Floats, limits: Range) -> str:
    """The first usual unit in which the file's numbers would lie within the limits; "" if there is none."""
    quantity = reading.quantity
    applied = conversion(reading.unit, quantity)
    written = (values - applied.offset) / applied.factor if applied else values
    if quantity.name == "oxygen" and _SATURATIONS[0] < np.median(written) < _SATURATIONS[1]:
        return ""  # percentages of saturation and mmol/m³ look alike
    special = ("mmol/m³",) if quantity.name == "oxygen" and written.max() < 700 else ()
    usual = (quantity.unit, *special, *_USUAL_UNITS.get(quantity.unit, ()))
    # A wrong prefix is likelier than moles for grams, unless the unit was only implied.
    stated = parse_unit(reading.unit) if reading.unit and reading.unit in reading.label else None
    for unit in ("mmol/m³",) if stated and stated.is_molar else usual:
        convert = conversion(unit, quantity)
        if convert and not _outside(convert(written), limits).any():
            return unit
    return ""


def _state_unit(reading: Reading, likely: str) -> str:
    if not likely and reading.quantity.name in _NO_UNITS:
        return (
            f"State its unit with {setting('units', reading.label, '…')}. If it holds "
            f"{_NO_UNITS[reading.quantity.name]}, pass it over with {setting('columns', reading.label, '')}."
        )
    if not likely:
        return "Check its unit, which `units` can state."
    return f"If it is in {likely}, say so with {setting('units', reading.label, likely)}."


def _unit_keys(reading: Reading, likely: str) -> dict[str, dict[str, str]] | None:
    """A unit that the file states is never overruled."""
    return {"units": {reading.label: likely}} if likely and not reading.unit else None


def _passing_over(reading: Reading, likely: str) -> dict[str, dict[str, str]] | None:
    """Numbers that no unit explains must not be fitted."""
    return None if likely or reading.unit else {"columns": {reading.label: ""}}


def _outside(values: Floats, limits: Range) -> Flags:
    return (values < limits[0]) | (values > limits[1])


def _unit(reading: Reading) -> str:
    return "(of 1)" if reading.quantity.unit == "1" else reading.quantity.unit


def _span(reading: Reading) -> str:
    low, high = reading.quantity.possible
    return f"{low:g} or more" if np.isinf(high) else f"{low:g} to {high:g}"
