"""Ties each observation to a period, a basin and a reading of the model, or says why it is left out."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from calibra.ensemble.contract import Lake
from calibra.ensemble.request import Request
from calibra.errors import CalibraError, suggest
from calibra.study.schema import Periods
from calibra.tables import Table
from calibra.tables.totals import with_totals

_READING = ["day", "basin_index", "output", "top", "bottom"]
_STRATA = {"epilimnion": (0.0, 0.25), "hypolimnion": (0.7, 1.0), "bottom": (1.0, 1.0)}
"""As shares of the depth of the basin's deepest layer."""


@dataclass(frozen=True)
class Observations:
    samples: pd.DataFrame
    """The reader's columns, with file, period, by_depth and those of `_READING`."""
    left_out: pd.DataFrame
    """File, line and reason."""

    @property
    def for_calibration(self) -> pd.DataFrame:
        return self.samples[self.samples["period"] == "calibration"]


def request_for(samples: pd.DataFrame) -> tuple[Request, np.ndarray]:
    """The request that covers these samples, and each sample's slot in it. Equal readings share a slot."""
    slots = samples.groupby(_READING, dropna=False, sort=False).ngroup().to_numpy()
    readings = samples.iloc[np.unique(slots, return_index=True)[1]]
    return Request.points(*(readings[column].to_numpy() for column in _READING)), slots


def period_of(dates: pd.Series, periods: Periods, held_out: Collection[int] = ()) -> pd.Series:
    """ "calibration", "validation" or "" for each date.

    Calibration years that are `held_out` stand for the validation.
    """
    labels = pd.Series("" if periods.calibration else "calibration", index=dates.index)
    for name, span in (("calibration", periods.calibration), ("validation", periods.validation)):
        if span:
            labels[dates.dt.normalize().between(pd.Timestamp(span[0]), pd.Timestamp(span[1]))] = name
    if held_out:
        own = labels == "calibration"
        return labels.where(own, "").mask(own & dates.dt.year.isin(list(held_out)), "validation")
    return labels


def stack(tables: Sequence[Table]) -> pd.DataFrame:
    return pd.concat([table.frame.assign(file=table.name) for table in tables], ignore_index=True)


def match(
    tables: Sequence[Table],
    lake: Lake,
    periods: Periods,
    variables: Sequence[str] | None,
    held_out: Collection[int] = (),
) -> Observations:
    outputs = [output.name for output in lake.outputs]
    rows = with_totals(stack(tables), outputs)
    rows["basin"] = basin_names(rows, lake.basins)
    rows["period"] = period_of(rows["date"], periods, held_out)
    rows["basin_index"] = pd.Index(lake.basins).get_indexer(pd.Index(rows["basin"]))
    rows["output"] = pd.Index(outputs).get_indexer(pd.Index(rows["variable"]))
    rows["day"] = lake.positions(pd.DatetimeIndex(rows["date"]))

    # The first reason that applies is the one given.
    reason = pd.Series("", index=rows.index)

    def leave_out(these: pd.Series, why: str) -> None:
        reason[these & (reason == "")] = why

    by_depth = rows["variable"].isin([output.name for output in lake.outputs if output.by_depth])
    _place_strata(rows, lake)
    for name in rows.loc[rows["output"] < 0, "variable"].unique():
        leave_out(rows["variable"] == name, f"the model gives no '{name}'. {suggest(name, outputs)}")
    if variables is not None:
        leave_out(~rows["variable"].isin(variables), "not among observations.variables")
    for name in rows.loc[rows["basin_index"] < 0, "basin"].unique():
        leave_out(rows["basin"] == name, f"the study has no basin '{name}'. {suggest(name, lake.basins)}")
    some_have_one = rows["depth"].notna().groupby([rows["file"], rows["variable"]]).transform("any")
    unplaced = (
        by_depth
        & rows["depth"].isna()
        & (some_have_one | rows.get("stratum", pd.Series("", rows.index)).fillna("").ne(""))
    )
    leave_out(unplaced, "it has no depth, unlike others in its file; `depth` or `strata` gives it one")
    leave_out(rows["period"] == "", "outside the calibration and validation periods")
    if not periods.calibration:
        beyond = ~rows["date"].between(lake.days[0], lake.days[-1]) & (rows["period"] == "calibration")
        leave_out(beyond & (rows["day"] < 0), "outside the simulated days")

    samples = rows[reason == ""].reset_index(drop=True)
    _require_simulated(samples, lake)
    samples["by_depth"] = np.array([output.by_depth for output in lake.outputs])[samples["output"]]
    samples["top"] = samples["depth_top"].where(samples["by_depth"])
    samples["bottom"] = samples["depth_bottom"].where(samples["by_depth"])
    unused = rows.loc[reason != "", ["file", "line"]].assign(reason=reason[reason != ""])
    return Observations(
        samples, pd.concat([*(table.left_out for table in tables), unused], ignore_index=True)
    )


def _place_strata(rows: pd.DataFrame, lake: Lake) -> None:
    """Gives depths to samples that have only a word for theirs."""
    if "stratum" not in rows:
        return
    for basin in lake.basins:
        deepest = float(lake.depths(basin).max(initial=0.0))
        for stratum, shares in _STRATA.items():
            top, bottom = np.round(deepest * np.array(shares), 1)
            these = (rows["basin"] == basin) & (rows["stratum"] == stratum)
            rows.loc[these, ["depth_top", "depth_bottom", "depth"]] = top, bottom, (top + bottom) / 2


def basin_names(rows: pd.DataFrame, basins: Sequence[str]) -> pd.Series:
    """The study's spelling of each row's basin."""
    unnamed = rows[rows["basin"] == ""]
    if len(basins) > 1 and len(unnamed):
        raise CalibraError(
            f"{unnamed['file'].iloc[0]}, line {unnamed['line'].iloc[0]}: the sample names no basin, and the "
            'study has several. Add a basin column, or write { file = "…", basin = "…" } in the study.'
        )
    spelling = {name.casefold(): name for name in basins} | {name: name for name in basins} | {"": basins[0]}
    return rows["basin"].map(lambda name: spelling.get(name) or spelling.get(name.casefold(), name))


def _require_simulated(samples: pd.DataFrame, lake: Lake) -> None:
    missed = samples[samples["day"] < 0]
    if len(missed):
        first = missed.iloc[0]
        raise CalibraError(
            f"{first['file']}, line {first['line']}: the model gives no value for {first['date']:%Y-%m-%d}, "
            f"which lies in the {first['period']} period ({len(missed)} such samples). Its dates run from "
            f"{lake.days[0]:%Y-%m-%d} to {lake.days[-1]:%Y-%m-%d}. Simulate that date, or shorten the period."
        )
