"""Relative sensitivity: each parameter raised and lowered by a tenth (James et al. 2005, eq. 6)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.ensemble.contract import Batch, Lake
from calibra.sensitivity.estimating import ROUND_OFF

_COLUMNS = ["parameter", "value", "RS", "RS_down", "RS_up", "output_base", "output_down", "output_up", "note"]
_UNEVEN = 0.5  # of the larger side
_NEGLIGIBLE = 0.01


@dataclass(frozen=True)
class Factor:
    name: str
    cells: NDArray[np.bool_]
    """Basins × parameters: what is scaled together."""
    value: float
    """NaN if the cells hold different values."""
    obstacle: str
    """Why it cannot be scaled, if so."""


@dataclass(frozen=True)
class OneAtATime:
    """The first run is the base. Each factor that can be scaled then has one run down and one up."""

    base: Floats
    """Basins × parameters."""
    factors: Sequence[Factor]
    step: float

    @classmethod
    def around(cls, lake: Lake, base: Floats, cells: Mapping[str, NDArray[np.bool_]], step: float) -> Self:
        factors = []
        for name, own in cells.items():
            values = np.unique(base[own])
            value = float(values[0]) if len(values) == 1 else np.nan
            factors.append(Factor(name, own, value, _obstacle(lake, base, own, step)))
        return cls(base, factors, step)

    @property
    def scaled(self) -> list[Factor]:
        return [factor for factor in self.factors if not factor.obstacle]

    @property
    def runs(self) -> int:
        return 1 + 2 * len(self.scaled)

    def multipliers(self) -> Floats:
        """Runs × factors."""
        columns = np.eye(len(self.factors))[[not factor.obstacle for factor in self.factors]]
        changes = np.kron(columns, [[-self.step], [self.step]])
        return np.asarray(1.0 + np.vstack([np.zeros(len(self.factors)), changes]))

    def members(self, multipliers: Floats) -> Floats:
        members = np.tile(self.base, (len(multipliers), 1, 1))
        for factor, by_run in zip(self.factors, multipliers.T, strict=True):
            members[:, factor.cells] *= by_run[:, np.newaxis]
        return members

    def analyse(self, batch: Batch, column: int) -> pd.DataFrame:
        """By factor. A failed run leaves its own factor undefined, and touches no other."""
        outputs, rows, run = batch.values[:, column], [], 1
        for factor in self.factors:
            base, down, up, note = outputs[0], np.nan, np.nan, factor.obstacle
            if not note:
                down, up = outputs[run : run + 2]
                note = self._failure(batch.failures, run) or _without_meaning(base, down, up)
                run += 2
            below, above = (
                (np.nan, np.nan) if note else np.array([base - down, up - base]) / (self.step * base)
            )
            note = f"undefined: {note}" if note else _curvature(below, above)
            rows.append(
                (factor.name, factor.value, (below + above) / 2.0, below, above, base, down, up, note)
            )
        return pd.DataFrame(rows, columns=_COLUMNS)

    def _failure(self, failures: Mapping[int, str], first: int) -> str:
        causes = (
            f"the run at {100 * change:+g} % failed: {failures[run]}"
            for run, change in enumerate((-self.step, self.step), first)
            if run in failures
        )
        return next(causes, "")


def _obstacle(lake: Lake, base: Floats, cells: NDArray[np.bool_], step: float) -> str:
    if not base[cells].any():
        return "the parameter is 0"
    for basin, column in np.argwhere(cells):
        parameter = lake.parameters[column]
        lowest, highest = parameter.limits
        for value in base[basin, column] * np.array([1.0 - step, 1.0 + step]):
            if not lowest <= value <= highest:
                return f"{parameter.name} would be {value:g}, and the model needs {lowest:g} to {highest:g}"
    return ""


def _without_meaning(base: float, down: float, up: float) -> str:
    if not np.isfinite([base, down, up]).all():
        return "the output has no value in one of the runs"
    if abs(base) <= ROUND_OFF * max(abs(down), abs(up)):
        return "the output is 0 at the starting values"
    return ""


def _curvature(below: float, above: float) -> str:
    if abs(above - below) > max(_UNEVEN * max(abs(above), abs(below)), _NEGLIGIBLE):
        return "far from linear: compare RS_down and RS_up, or take a smaller step"
    return ""
