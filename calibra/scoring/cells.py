"""Groups samples into the means that are scored. A cell is one month (or year, or sample) at one depth."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.scoring.names import Aggregate
from calibra.scoring.spreads import Spreads, spreads_of


def depth_class(samples: pd.DataFrame) -> pd.Series:
    """Depth to 0.1 m where the simulation has depths, else NaN."""
    return samples["depth"].round(1).where(samples["by_depth"])


def counted_values(samples: pd.DataFrame) -> pd.Series:
    """A censored one counts as half its limit."""
    return samples["value"].where(~samples["censored"], 0.5 * samples["value"])


@dataclass(frozen=True)
class Cells:
    observed: Floats
    """O: the mean of the stations' means."""
    spreads: Spreads
    season: pd.MultiIndex
    """Calendar month and depth. Yearly means have no month."""
    _order: NDArray[np.intp]
    _starts: NDArray[np.intp]
    _weights: Floats

    @classmethod
    def of(cls, samples: pd.DataFrame, aggregate: Aggregate) -> "Cells":
        """`samples` are those of one basin, variable and period."""
        dates = samples["date"].dt
        times = {
            "month": dates.year * 12 + dates.month,
            "year": dates.year,
            "sample": np.arange(len(samples)),
        }
        rows = pd.DataFrame(
            {
                "time": times[aggregate],
                "month": 0 if aggregate == "year" else dates.month,
                "depth": depth_class(samples).fillna(-1.0),
                "day": dates.normalize(),
                "station": samples["station"],
                "value": counted_values(samples),
                "stated_sd": samples.get("stated_sd", np.nan),
            }
        )
        rows["cell"] = rows.groupby(["time", "depth"]).ngroup()
        by_cell = rows.groupby("cell")
        station_means = rows.groupby(["cell", "station"])["value"].mean().groupby("cell")
        # The model is averaged over the sampling dates, however many samples each had.
        weights = 1.0 / (
            by_cell["day"].transform("nunique") * rows.groupby(["cell", "day"])["day"].transform("size")
        )
        order = np.argsort(rows["cell"].to_numpy(), kind="stable")
        return cls(
            observed=station_means.mean().to_numpy().astype(np.float64),
            spreads=spreads_of(rows, aggregate == "year"),
            season=pd.MultiIndex.from_frame(by_cell[["month", "depth"]].first()),
            _order=order,
            _starts=np.searchsorted(rows["cell"].to_numpy()[order], np.arange(by_cell.ngroups)),
            _weights=weights.to_numpy().astype(np.float64)[order],
        )

    def simulated(self, at_samples: Floats) -> Floats:
        """S: members × cells, from members × samples."""
        return np.add.reduceat(np.take(at_samples, self._order, axis=1) * self._weights, self._starts, axis=1)

    def climatology(self, reference: "Cells | None") -> Floats:
        """The reference's mean for each cell's calendar month and depth. NaN where it has none."""
        if reference is None:
            return np.full(len(self.observed), np.nan)
        means = pd.Series(reference.observed, reference.season).groupby(["month", "depth"]).mean()
        return means.reindex(self.season).to_numpy().astype(np.float64)
