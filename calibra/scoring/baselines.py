"""The model beside forecasts that need no model, each on the means that both can give."""

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.scoring.cells import Cells, counted_values, depth_class
from calibra.scoring.names import Aggregate
from calibra.scoring.seasons import Seasons

BASELINES = {
    "seasonal_mean": "the seasonal mean",
    "seasonal_curve": "the smooth seasonal curve",
    "last_year": "the same as last year",
}
_COLUMNS = ["basin", "variable", "period", "baseline", "n", "baseline_rmse", "rmse", "corrected_rmse"]


def forecasts(series: pd.DataFrame, aggregate: Aggregate) -> dict[str, tuple[Cells, dict[str, Floats]]]:
    """By period, the means that are scored and each baseline's value for them, or NaN.

    `series` has the samples of one basin and variable.
    """
    known, values = (series["period"] == "calibration").to_numpy(), counted_values(series).to_numpy()
    curve = np.full(len(series), np.nan)
    if known.any():
        seasons = Seasons.of(series["date"], depth_class(series), known)
        curve = seasons.curve(values, seasons.best_width(values))
    places = [
        series["date"].dt.year,
        series["date"].dt.month * (aggregate != "year"),
        depth_class(series).fillna(-1.0),
    ]
    means = pd.Series(values, series.index).groupby(places).mean()
    last_year = means.reindex(pd.MultiIndex.from_arrays([places[0] - 1, *places[1:]])).to_numpy(np.float64)

    rows = {str(period): (series["period"] == period).to_numpy() for period in series["period"].unique()}
    cells = {period: Cells.of(series[own], aggregate) for period, own in rows.items()}
    by_period = {}
    for period, own in rows.items():
        others = cells[period].simulated(np.array([curve[own], last_year[own]]))
        mean = cells[period].climatology(cells.get("calibration"))
        by_period[period] = cells[period], dict(zip(BASELINES, (mean, *others), strict=True))
    return by_period


def baseline_table(samples: pd.DataFrame, aggregate: Aggregate) -> pd.DataFrame:
    """`samples` has the reader's columns, and period, by_depth, simulated and perhaps corrected."""
    rows = []
    for (basin, variable), series in samples.groupby(["basin", "variable"]):
        for period, (cells, baselines) in sorted(forecasts(series, aggregate).items()):
            own = series[series["period"] == period].reindex(columns=["simulated", "corrected"])
            models = cells.simulated(own.to_numpy(np.float64).T)
            for name, forecast in baselines.items():
                if (shared := np.isfinite(forecast)).any():
                    errors = (np.vstack([forecast, models]) - cells.observed)[:, shared]
                    rows.append(
                        (basin, variable, period, name, shared.sum(), *np.sqrt(np.mean(errors**2, axis=1)))
                    )
    return pd.DataFrame(rows, columns=_COLUMNS)
