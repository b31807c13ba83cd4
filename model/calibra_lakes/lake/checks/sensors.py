"""Sensors that stick, and columns that never vary."""

import numpy as np

from calibra.tables.faults import Fault
from calibra_lakes.lake.checks.record import Record, Records

# The values at which each column can truly rest, and for how many days.
_RESTING = {
    "air_temperature": (np.inf, -np.inf, 0),
    "dew_point": (np.inf, -np.inf, 0),
    "pressure": (np.inf, -np.inf, 0),
    "longwave": (np.inf, -np.inf, 0),
    "wind_u": (0.0, 0.0, 2),
    "wind_v": (0.0, 0.0, 2),
    "wind_speed": (0.0, 0.5, 2),
    "relative_humidity": (95.0, np.inf, 21),
    "cloud_cover": (0.0, 1.0, 21),
    "shortwave": (-np.inf, 10.0, np.inf),
    "precipitation": (0.0, 1.0, np.inf),
}
_LEAST_DAYS, _LEAST_VALUES = 1, 5
_CHANCE = 1e-4  # that rounding alone gives so long a run anywhere in the record
_A_WEEK, _A_FORTNIGHT, _HALF_A_YEAR = 7, 14, 180


def faults(records: Records) -> list[Fault]:
    watched = [record for column, record in records.items() if column in _RESTING]
    constant = [record for record in watched if record.values.min() == record.values.max()]
    return [
        *(_never_varies(record) for record in constant if _should_vary(record, alone=len(constant) == 1)),
        *(fault for record in watched if not any(record is c for c in constant) for fault in _stuck(record)),
    ]


def _should_vary(record: Record, *, alone: bool) -> bool:
    """A few days with several constants are taken for an idealised trial, unless one stands for no value."""
    days, nothing = len(record.daily), record.values.iloc[0] == 0.0
    if nothing and record.column in ("precipitation", "wind_u", "wind_v"):
        return days >= _HALF_A_YEAR
    return days >= (_A_WEEK if alone or nothing else _A_FORTNIGHT)


def _never_varies(record: Record) -> Fault:
    first, last, value = record.dates[0], record.dates[-1], record.values.iloc[0]
    finding = f"never varies: it is {value:.4g}{record.unit} from {first:%Y-%m-%d} to {last:%Y-%m-%d}"
    advice = "If it only holds the place of values that nobody measured, the model is misled by it."
    if record.column == "air_temperature":
        return record.whole_fault(finding, f"{advice} Give a measured record.")
    return record.passed_over(
        finding, advice, certain=value == 0.0 and record.column not in ("wind_u", "wind_v")
    )


def _stuck(record: Record) -> list[Fault]:
    values, per_day = record.values.to_numpy(), 86400 // record.step
    starts = np.flatnonzero(np.append(True, np.diff(values) != 0.0))
    lengths, held = np.diff(np.append(starts, len(values))), values[starts]
    low, high, resting_days = _RESTING[record.column]
    resting = (held >= low) & (held <= high)
    long = lengths >= np.maximum(np.where(resting, resting_days, _LEAST_DAYS) * per_day, _LEAST_VALUES)
    if not long.any():
        return []
    # Whole numbers repeat by chance, and monthly means by design. The rest of the record shows how readily.
    counted = ~resting | np.isfinite(resting_days)
    rest = lengths[counted & ~long] if long[counted].mean() < 0.5 else lengths[counted]
    repeating = (rest.sum() - len(rest) + 1) / (rest.sum() + 2)
    stuck = np.flatnonzero(long & (len(values) * repeating ** (lengths - 1.0) < _CHANCE))
    days = [record.dates[starts[run] : starts[run] + lengths[run]] for run in stuck]
    shown = dict.fromkeys(
        f"{held[run]:.4g}" for run, own in zip(stuck, days, strict=True) if own.isin(record.run).any()
    )
    if not shown:
        return []
    finding = f"sticks at {' or '.join(list(shown)[:3])}{record.unit}{' and the like' * (len(shown) > 3)}"
    return record.faults(days[0].append(days[1:]), finding)
