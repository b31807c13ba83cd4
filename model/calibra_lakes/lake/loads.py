"""The chemistry of inflows, as every model reads it."""

from collections.abc import Mapping

import numpy as np

from calibra.arrays import Floats
from calibra.ensemble.setting import Setting
from calibra.errors import CalibraError
from calibra.tables import Table


def amounts(setting: Setting, table: Table, column: str, per_day: int = 1) -> Floats:
    """Days × `per_day` of a column that cannot be negative."""
    values = setting.forcing(table, column, per_day).reshape(-1, per_day)
    if (negative := (values < 0).any(axis=1)).any():
        raise CalibraError(
            f"{table.name}: {column} is negative on {setting.days[int(negative.argmax())]:%Y-%m-%d} "
            f"({negative.sum()} days in all). Correct the values, or mark them as missing."
        )
    return values


def within_total(
    table: Table, given: Mapping[str, Floats], parts: list[str], total: str, notes: list[str]
) -> dict[str, Floats]:
    """The parts, scaled down where together they exceed the total."""
    summed = np.sum([given[part] for part in parts], axis=0)
    excess = summed > given[total]
    if days := int(excess.reshape(len(excess), -1).any(axis=1).sum()):
        notes.append(
            f"{table.name}: {' plus '.join(parts)} exceeds {total} on {days} days, and is cut to it there."
        )
    shares = {part: np.divide(given[part], summed, out=np.zeros_like(summed), where=excess) for part in parts}
    return {part: np.where(excess, shares[part] * given[total], given[part]) for part in parts}
