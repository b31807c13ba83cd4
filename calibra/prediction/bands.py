"""90 % bands from posterior draws: for the parameters' uncertainty alone, and for a new sample."""

import dataclasses
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from calibra.arrays import Floats
from calibra.calibration.error_distribution import ErrorDistribution
from calibra.calibration.likelihood import ErrorModel
from calibra.ensemble.netcdf import cf_units
from calibra.ensemble.request import Request
from calibra.ensemble.runner import Runner, checked
from calibra.errors import CalibraError
from calibra.prediction.draws import Draws
from calibra.prediction.keys import PredictionTables
from calibra.prediction.verification import coverage_table, crps
from calibra.study.load import Study
from calibra.study.observations import request_for

BANDS = ["fit_low", "fit_high", "sample_low", "sample_high"]
_MEANINGS = {
    "best": "best fit",
    "fit_low": "5 % quantile of the fitted model",
    "fit_high": "95 % quantile of the fitted model",
    "sample_low": "5 % quantile of a new sample",
    "sample_high": "95 % quantile of a new sample",
}
_LABELS = {end: {"long_name": f"depth of the sample's {end}", "units": "m"} for end in ("top", "bottom")}
_DEPTHS_DRAWN = 3
_COLUMNS_AT_ONCE = 2000
_LEAST_NEW_SAMPLES = 400
_SERIES = ["basin", "variable", "basin_index", "output", "top", "bottom"]


@dataclass(frozen=True)
class Bands:
    at_samples: pd.DataFrame
    """The four bands, pit and crps. A variable that was not fitted has no errors, so only the fit's band."""
    by_day: xr.Dataset
    """At the most sampled depths of each basin and variable."""
    coverage: pd.DataFrame
    cautions: list[str]


def posterior_bands(
    study: Study,
    draws: Draws,
    errors: Mapping[str, ErrorModel],
    spreads: Mapping[str, list[list[float]]],
    runner: Runner,
) -> Bands:
    """`spreads` has, for a variable with profiles, depths and the factor on the errors' sd at each."""
    assert study.observations is not None
    samples, days = study.observations.samples, study.lake.days
    series = _series(samples)
    at_samples, slots = request_for(samples)
    daily = [
        Request.points(np.arange(len(days)), *row) for row in series[_SERIES[2:]].itertuples(index=False)
    ]
    simulate = partial(checked, study.lake.bind(Request.join([at_samples, *daily])))
    members = draws.members[: study.keys_of(PredictionTables).prediction.draws]
    batch = runner.run(simulate, np.concatenate([draws.best[np.newaxis], members]), "Bands")
    causes = list(batch.failures.values())
    if 0 in batch.failures or len(causes) == len(members):
        raise CalibraError(f"the fitted model fails outside the fitted samples: {causes[0]}")
    cautions = (
        [f"The bands lack {len(causes)} of {len(members)} draws, which failed: {causes[0]}"] if causes else []
    )
    worked = np.array([row for row in range(len(members)) if row + 1 not in batch.failures])
    # Noise costs no runs, so with few draws each gives several new samples.
    worked = np.tile(worked, -(-_LEAST_NEW_SAMPLES // len(worked)))
    rng = np.random.default_rng(study.seed)

    def predict(
        variable: str, columns: np.ndarray, depths: Floats, seen: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        frames = []
        for first in range(0, len(columns), _COLUMNS_AT_ONCE):
            part = slice(first, first + _COLUMNS_AT_ONCE)
            values, scatter = batch.values[np.ix_(worked + 1, columns[part])], None
            if model := errors.get(variable):
                scatter = model.scatter(
                    values, draws.scores[[u.label for u in model.unknowns]].to_numpy()[worked]
                )
                if spreads.get(variable):
                    factors = np.nan_to_num(
                        np.interp(depths[part], spreads[variable][0], spreads[variable][1]), nan=1.0
                    )
                    scatter = dataclasses.replace(scatter, scale=scatter.scale * factors)
            frames.append(_summarise(values, scatter, None if seen is None else seen.iloc[part], rng))
        return pd.concat(frames, ignore_index=True)

    by_sample = pd.concat(
        predict(str(variable), slots[seen.index], seen["depth"].to_numpy(), seen).set_axis(seen.index)
        for variable, seen in samples.groupby("variable")
    ).sort_index()
    columns = at_samples.size + np.arange(len(series) * len(days)).reshape(len(series), len(days))
    middles = np.outer(series["top"] + series["bottom"], np.full(len(days), 0.5))
    by_day = [predict(*own) for own in zip(series["variable"], columns, middles, strict=True)]
    fields = {name: np.array([frame[name] for frame in by_day]) for name in BANDS} | {
        "best": batch.values[0, columns]
    }
    return Bands(
        by_sample, _dataset(study, series, fields), coverage_table(samples.join(by_sample)), cautions
    )


def _dataset(study: Study, series: pd.DataFrame, fields: dict[str, Floats]) -> xr.Dataset:
    """Each band has an array of all series.

    Since CF wants one unit in each, every variable has its own too.
    """
    series = series.assign(unit=series["variable"].map(study.unit))

    def array(band: str, rows: pd.DataFrame, prefix: str, labels: list[str]) -> xr.DataArray:
        axis = f"{prefix}series"
        coordinates: dict[str, Any] = {
            f"{prefix}{label}": (axis, rows[label].to_numpy(), _LABELS.get(label, {})) for label in labels
        }
        unit = cf_units(rows["unit"].iloc[0]) if rows["unit"].nunique() == 1 else {}
        attributes = {"long_name": _MEANINGS[band]} | unit
        return xr.DataArray(
            fields[band][rows.index],
            coordinates | {"time": study.lake.days.rename(None)},
            (axis, "time"),
            attrs=attributes,
        )

    arrays = {
        band: array(band, series, "", ["basin", "variable", "unit", "top", "bottom"]) for band in fields
    }
    stems: set[str] = set()
    for variable, rows in series.groupby("variable"):
        stem = re.sub(r"\W+", "_", str(variable))[:60].strip("_") or "output"
        stems.add(stem := f"{stem}_{len(stems) + 1}" if stem in stems else stem)
        arrays |= {
            f"{stem}_{band}": array(band, rows, f"{stem}_", ["basin", "top", "bottom"]) for band in fields
        }
    return study.dataset(arrays)


def _summarise(
    values: Floats, scatter: ErrorDistribution | None, seen: pd.DataFrame | None, rng: np.random.Generator
) -> pd.DataFrame:
    frame = pd.DataFrame(np.full((values.shape[1], len(BANDS) + 2), np.nan), columns=[*BANDS, "pit", "crps"])
    frame[BANDS[:2]] = np.quantile(values, [0.05, 0.95], axis=0).T
    if scatter is None:
        return frame
    new = scatter.draw(rng)
    frame[BANDS[2:]] = np.quantile(new, [0.05, 0.95], axis=0).T
    if seen is not None:
        observed, censored = seen["value"].to_numpy(), seen["censored"].to_numpy()
        # A value that the distribution cannot give, such as 0 under lognormal errors, lies below all of it.
        below = np.nan_to_num(scatter.cdf(observed)).mean(axis=0)
        frame["pit"] = np.where(censored, rng.random(len(below)) * below, below)
        frame["crps"] = crps(new, observed, censored)
    return frame


def _series(samples: pd.DataFrame) -> pd.DataFrame:
    """Of the depths that are sampled often, the top, a middle one and the deepest."""
    counts = samples.groupby(_SERIES, dropna=False).size().rename("count").reset_index()
    chosen: list[pd.DataFrame] = []
    for _, depths in counts.groupby(["basin", "variable"]):
        often = depths[depths["count"] >= 0.3 * depths["count"].max()]
        chosen.append(
            often.iloc[np.unique(np.linspace(0, len(often) - 1, _DEPTHS_DRAWN).round().astype(int))]
        )
    return pd.concat(chosen, ignore_index=True)
