"""The σ of LME and %Corr, which James takes from several stations, and what stands in for it with one."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from calibra.arrays import Floats

ROUND_OFF = 1e-12
_QUANTILE = 0.995  # of a two-sided test at 1 %


class Spreads(NamedTuple):
    sd: Floats
    """For each cell. NaN where there is none."""
    tolerance: Floats
    """The error, in sds, up to which a t test cannot tell the model from the cell's mean."""
    source: str


def spreads_of(rows: pd.DataFrame, yearly: bool) -> Spreads:
    """`rows` has cell, day, depth, station, value and stated_sd.

    Stations decide for all cells, if any has them.
    """
    cells = rows.groupby("cell")
    station_means = rows.groupby(["cell", "station"])["value"].mean().groupby("cell")
    sd, count = _differing(station_means.std(ddof=0), station_means.mean()), station_means.size()
    if sd.notna().any():
        return _by_t_test(sd, count, "stations")
    if rows["stated_sd"].notna().all():
        tolerance = ndtri(_QUANTILE) / np.sqrt(cells.size().to_numpy())
        return Spreads(cells["stated_sd"].first().to_numpy(np.float64), tolerance, "stated")

    months = rows["day"].dt.year * 12 + rows["day"].dt.month
    # December belongs to the winter, or summer, of the next year.
    spans = {"year": rows["day"].dt.year} if yearly else {"month": months, "season": months // 3}
    sources = []
    for name, span in spans.items():
        values = rows["value"].groupby([span, rows["depth"]])
        own = (
            _differing(values.transform("std", ddof=0), values.transform("mean"))
            .groupby(rows["cell"])
            .first()
        )
        if (taken := sd.isna() & own.notna()).any():
            sd, count = (
                sd.mask(taken, own),
                count.mask(taken, values.transform("size").groupby(rows["cell"]).first()),
            )
            sources.append(name)
    return _by_t_test(sd, count, " and ".join(sources))


def _differing(sd: pd.Series, mean: pd.Series) -> pd.Series:
    return sd.where(sd > ROUND_OFF * mean.abs())


def _by_t_test(sd: pd.Series, count: pd.Series, source: str) -> Spreads:
    freedom = np.maximum(count.to_numpy(np.float64) - 1.0, 1.0)
    return Spreads(sd.to_numpy(np.float64), stdtrit(freedom, _QUANTILE) / np.sqrt(freedom), source)
