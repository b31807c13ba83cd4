"""What a study tells its model: the days to run, the model's own keys, and a scenario's measures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.ensemble.interventions import Measures
from calibra.sections import StudyFile
from calibra.tables import Table, regular

_TEMPERATURES = ("air_temperature", "dew_point", "temperature")
_SKY = 283.15  # K


@dataclass(frozen=True)
class Setting:
    file: StudyFile
    days: pd.DatetimeIndex
    """For each day to simulate, the date of its forcing. A spin-up and a projection repeat dates."""
    options: Any
    """The model's own keys of [model], as an instance of its `options` schema."""
    basins: Mapping[str, Any]
    """Each basin's table, as an instance of the model's `basin_options` schema."""
    spin_up_days: int = 0
    dates: pd.DatetimeIndex | None = None
    """In a projection, the date that each day stands for."""
    measures: Measures = field(default_factory=Measures)

    @cached_property
    def _calendar(self) -> tuple[pd.DatetimeIndex, NDArray[np.intp]]:
        """Each date once, and where in them each day lies."""
        calendar = self.days.unique().sort_values()
        return calendar, calendar.get_indexer(self.days)

    def forcing(self, table: Table, column: str, per_day: int = 1) -> NDArray[np.float64]:
        """The column's mean over each of the `per_day` parts of every simulated day. A gap is an error."""
        calendar, positions = self._calendar
        values = regular(table, column, calendar, per_day).reshape(len(calendar), per_day)[positions]
        for degrees in self.measures.warming:
            if column in _TEMPERATURES:
                values = values + degrees[:, np.newaxis]
            elif column == "longwave":
                values = values * (1.0 + degrees[:, np.newaxis] / _SKY) ** 4
        return np.asarray(values, np.float64).ravel()

    def load_factor(self, basin: str, source: Table, element: str) -> NDArray[np.float64]:
        """For each day, the scenario's factor on the "P", "N" or "Si" that one of `Lake.sources` brings."""
        factor = np.ones(len(self.days))
        for change in self.measures.loads:
            if change.element == element and (basin, source.name) in change.sources:
                factor *= change.factor
        return factor

    @property
    def accounts(self) -> NDArray[np.int64]:
        """For each day, the account that its fluxes are booked to: 0 in spin-up, then one for each year."""
        years = (self.days if self.dates is None else self.dates).year.to_numpy(np.int64)
        accounts: NDArray[np.int64] = years - years[0] + 1
        accounts[: self.spin_up_days] = 0
        return accounts

    def budget(
        self, basin: str, element: str, terms: Mapping[str, NDArray[np.float64]], stock: NDArray[np.float64]
    ) -> pd.DataFrame:
        """Rows of budget.csv, from kg by account. `element` is "P", "N", "Si" or the like.

        Sources are positive and sinks negative. `stock` is the mass at the close of each account, so
        `stock[0]` is that at the start of the first year. Its change must equal the sum of the terms.
        """
        columns = {term: kg[1:] for term, kg in terms.items()} | {"storage_change": np.diff(stock)}
        years = pd.Index(self.days[0].year + np.arange(len(stock) - 1), name="year")
        kg = pd.DataFrame(columns, index=years).rename_axis(columns="term").stack()
        rows = kg.reset_index().set_axis(["year", "term", "kg"], axis="columns")
        return rows.assign(basin=basin, element=element)[["basin", "element", "year", "term", "kg"]]
