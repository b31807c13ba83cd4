"""The score tables, with intervals and the reasons for empty scores."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

from calibra.presentation.blocks import Block, Cell, Notes, Picture, Pictures, Table, Text
from calibra.presentation.results import groups_of, rows_of
from calibra.presentation.wording import EMPTY, SCORED_VALUES, fixed, listed, number, with_unit
from calibra.report.figures.skill import plot_target, target_points
from calibra.report.findings.skill import spread_of
from calibra.report.intervals import FEWEST_TIMES
from calibra.report.stored import Stored
from calibra.scoring.baselines import BASELINES

Columns = dict[str, tuple[str, Callable[[float], str]]]

_tenths = partial(fixed, decimals=1)
SKILL: Columns = {
    "climatology_skill": ("Skill", fixed),
    "rmse": ("RMSE", number),
    "climatology_rmse": ("Seasonal mean's RMSE", number),
    "nse": ("NSE", fixed),
    "kge": ("KGE", fixed),
    "r2": ("r²", fixed),
}
_JAMES: Columns = {
    "pct_bias": ("%Bias", _tenths),
    "pct_rmse": ("%RMSE, conventional", _tenths),
    "pct_rmse_james": ("%RMSE, James's", _tenths),
    "lme": ("LME", fixed),
    "pct_corr": ("%Corr", partial(fixed, decimals=0)),
}
_CRITERIA = (
    "James et al. (2005) accept a fit with a bias within ±25 %, %RMSE below 25, LME above 0 and %Corr above "
    "50. Their %RMSE is the conventional one divided by √n, so a long series passes it easily."
)
_OTHER_SPREADS = (
    "James measures LME and %Corr against the spread between stations. With one station, the spread of the "
    "samples in time, or a stated sd, stands in for it. Such scores do not compare with James's, and his "
    "criteria are not applied to them."
)
_BASELINES = (
    "Three forecasts need no model: the calibration years' mean for each calendar month, a smooth seasonal "
    "curve through their samples, and last year's value for the same month. Each RMSE in a row is taken over "
    "the same n values."
)
_CORRECTED = (
    " The corrected model has the errors of the calibration years taken out, by season and depth. It is a "
    "statistical forecast: budgets and scenarios use the model as it is."
)
_TARGET = (
    "Nearer the centre is better, and inside the circle the model beats the plain mean of the observations. "
    "Above the centre it is too high; to the left it varies less than they do."
)


def score_blocks(stored: Stored) -> list[Block]:
    if not (scores := rows_of(stored.scores)):
        return []
    blocks: list[Block] = [
        Text(
            f"Scores compare {SCORED_VALUES[stored.study['aggregate']]}, of which there are n. Beneath each "
            f"stands its 90 % interval, if there are {FEWEST_TIMES} dates or more. Skill is 1 for a perfect "
            "model, 0 for one as good as the seasonal mean, and negative for a worse one."
        ),
        _skill_table(stored, scores),
        *_baselines(stored),
        Text(_CRITERIA),
        Table(
            "James's criteria",
            ["Series", *headers(_JAMES), "Spread", "Met"],
            [
                [
                    _series(stored, row),
                    *score_cells(row, _JAMES),
                    spread_of(row) or EMPTY,
                    row.meets_james or "open",
                ]
                for row in scores
            ],
        ),
        *([Text(_OTHER_SPREADS)] if {spread_of(row) for row in scores} - {"", "stations"} else []),
        *_notes(stored, scores),
    ]
    for (basin, variable), depths in groups_of(stored.table("scores_by_depth"), "basin", "variable"):
        if depths["depth"].nunique() > 1:
            series = with_unit(stored.title(variable, basin), stored.unit(variable))
            ordered = rows_of(depths.sort_values(["period", "depth"]))
            rows = [[row.period, f"{row.depth:g}", f"{row.n:,}", *score_cells(row, SKILL)] for row in ordered]
            blocks.append(
                Table(f"Scores by depth: {series}", ["Period", "Depth (m)", "n", *headers(SKILL)], rows)
            )
    if len(points := target_points(stored)):
        inside = int((points["bias"] ** 2 + points["scatter"] ** 2 < 1).sum())
        alternative = (
            f"Target diagram of bias and scatter. {inside} of {len(points)} points lie in the circle."
        )
        blocks.append(Pictures([Picture("target", partial(plot_target, stored), alternative, _TARGET)]))
    return blocks


def _baselines(stored: Stored) -> list[Block]:
    if not (found := rows_of(stored.table("baselines"))):
        return []
    corrected = any(math.isfinite(row.corrected_rmse) for row in found)
    errors = ["baseline_rmse", "rmse", *["corrected_rmse"] * corrected]
    rows: list[list[Cell]] = [
        [
            _series(stored, row),
            BASELINES[row.baseline],
            f"{row.n:,}",
            *(number(getattr(row, name)) for name in errors),
        ]
        for row in found
        if row.period == "validation" or not stored.study["periods"]["validation"]
    ]
    columns = ["Series", "Baseline", "n", "Its RMSE", "Model's RMSE", *["Corrected model's RMSE"] * corrected]
    return (
        [Text(_BASELINES + _CORRECTED * corrected), Table("Against the baselines", columns, rows, 2)]
        if rows
        else []
    )


def _skill_table(stored: Stored, scores: list[Any]) -> Table:
    columns = ["Series", "n", *headers(SKILL)]
    rows: list[list[Cell]] = [
        [_series(stored, row), f"{row.n:,}", *score_cells(row, SKILL)] for row in scores
    ]
    return Table("Error and skill", columns, rows)


def headers(columns: Columns) -> list[str]:
    return [header for header, _ in columns.values()]


def _series(stored: Stored, row: Any) -> Cell:
    return with_unit(stored.title(row.variable, row.basin), stored.unit(row.variable)), row.period


def score_cells(row: Any, columns: Columns) -> list[Cell]:
    cells: list[Cell] = []
    for name, (_, text) in columns.items():
        low, high = (getattr(row, f"{name}_{end}", math.nan) for end in ("low", "high"))
        value = text(getattr(row, name))
        cells.append(value if math.isnan(low) else (value, f"{text(low)} to {text(high)}"))
    return cells


def _notes(stored: Stored, scores: list[Any]) -> list[Block]:
    """Each reason stands once, with the series that it concerns."""
    concerned = defaultdict(list)
    for row in scores:
        for note in row.notes.split("; ") if row.notes else []:
            concerned[note].append(f"{stored.title(row.variable, row.basin)}, {row.period}")
    items = []
    for note, series in concerned.items():
        names, colon, reason = note.partition(": ")
        labels = ((SKILL | _JAMES).get(name, (name,))[0] for name in names.split(", "))
        where = "every row" if len(series) == len(scores) else "; ".join(series)
        items.append(f"{listed(labels, 10) + colon + reason if colon else note.capitalize()} ({where}).")
    return [Text(f"Notes on the scores, and why any is empty ({EMPTY}):"), Notes(items)] if items else []
