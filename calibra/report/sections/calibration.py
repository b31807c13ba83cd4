"""The stages of the calibration, and the parameters that it found."""

import math
from functools import partial
from typing import Any

from calibra.calibration.convergence import LEAST_ESS, R_HAT_LIMIT
from calibra.presentation.blocks import Block, Cell, Heading, Notes, Picture, Pictures, Table, Text
from calibra.presentation.results import rows_of
from calibra.presentation.wording import chance, fixed, listed, number, percent, with_unit
from calibra.report.figures.posterior import plot_pairs, plot_posteriors, plot_traces
from calibra.report.findings.parameters import basin_differences, fitted_names, model_draws, prior_span
from calibra.report.stored import Stored

_PANELS = 6
_EARLIER = {None: "none", "fixed": "fixed at their best fit", "carried": "carried, with their uncertainty"}
_SAMPLER = {None: "no MCMC", True: "converged", False: "not converged"}
_FIXED = "A stage that fixes earlier ones ignores their uncertainty, so its intervals may be too narrow."
_PRIOR_LEFT = (
    "“Prior left” is the share of the prior that the 90 % interval covers: near 90 %, the data have taught "
    "nothing."
)
_LIMITS = (
    f" R-hat should be below {R_HAT_LIMIT} and the effective sample size (ESS) above {LEAST_ESS}; a ✗ marks "
    "a miss."
)
_OTHERS = (
    "These describe the samples' scatter about the model: “error_sd” is its size (in the logarithm, for "
    "lognormal errors), “error_shared” the part of its variance that a visit's samples share and that can "
    "persist, and “error_days” how long it persists. The “spread” of a pooled parameter runs from 0, where "
    "the basins share one value, to 1, where they are independent."
)


def calibration_blocks(stored: Stored) -> list[Block]:
    if (facts := stored.stages.get("calibration")) is None:
        return []
    names, estimates = fitted_names(stored), rows_of(stored.table("posterior"))
    blocks: list[Block] = [Text(facts["verdict"]), *_stages(stored, facts["steps"])]
    blocks.append(
        _estimates(stored, "The model's parameters", [e for e in estimates if e.parameter in names])
    )
    if stored.draws is not None:
        pictures = [*_posteriors(stored, names), *_pairs(stored)]
        pictures += [] if facts["converged"] is None else [_traces(stored)]
        blocks.append(Text(_PRIOR_LEFT + ("" if facts["converged"] is None else _LIMITS)))
        if diagnosis := [row.finding for row in rows_of(stored.table("diagnosis"))]:
            blocks.append(Notes(diagnosis))
        blocks += [Pictures(pictures), *_differences(stored)]
    if others := [estimate for estimate in estimates if estimate.parameter not in names]:
        blocks += [
            Heading("Errors and pooling"),
            Text(_OTHERS),
            _estimates(stored, "Further unknowns", others),
        ]
    return blocks


def _stages(stored: Stored, steps: list[dict[str, Any]]) -> list[Block]:
    if len(steps) < 2:
        return []
    rows = [
        [
            s["name"],
            ", ".join(s["parameters"]),
            ", ".join(s["errors"]),
            _EARLIER[s["earlier"]],
            _SAMPLER[s["converged"]],
        ]
        for s in steps
    ]
    blocks: list[Block] = [
        Table("Stages", ["Stage", "Parameters", "Fitted to", "Earlier stages", "Sampler"], rows, 5)
    ]
    if stored.draws is not None and any(step["earlier"] == "fixed" for step in steps):
        blocks.append(Text(_FIXED))
    return blocks


def _estimates(stored: Stored, caption: str, estimates: list[Any]) -> Table:
    columns = ["Parameter", "Best fit"]
    rows: list[list[Cell]] = []
    for row in estimates:
        name = stored.place(with_unit(row.parameter, row.unit), row.basin)
        description = stored.study["parameters"].get(row.parameter, {}).get("description", "")
        rows.append(
            [(name, "" if description == row.parameter else description), number(row.best, _digits(row))]
        )
        rows[-1] += [] if stored.draws is None else _uncertainty(stored, row)
        rows[-1] += [] if stored.manifest["converged"] is None else _diagnostics(row)
    columns += [] if stored.draws is None else ["Median", "90 % interval", "Prior left"]
    columns += [] if stored.manifest["converged"] is None else ["R-hat", "ESS"]
    return Table(caption, columns, rows)


def _uncertainty(stored: Stored, row: Any) -> list[Cell]:
    low, high = prior_span(stored, (row.parameter, row.basin))
    return [
        number(row.q50, _digits(row)),
        f"{number(row.q05, _digits(row))} to {number(row.q95, _digits(row))}",
        percent(high - low) if high - low >= 0.01 else f"< {percent(0.01)}",
    ]


def _diagnostics(row: Any) -> list[Cell]:
    return [
        ("" if row.r_hat < R_HAT_LIMIT else "✗ ") + fixed(row.r_hat, 3),
        ("" if row.ess > LEAST_ESS else "✗ ") + fixed(row.ess, 0),
    ]


def _digits(row: Any) -> int:
    """Enough to tell the ends of the interval apart."""
    if not row.q95 > row.q05 or not row.q50:
        return 4
    return min(max(math.ceil(math.log10(abs(row.q50) / (row.q95 - row.q05))) + 2, 3), 8)


def _posteriors(stored: Stored, names: list[str]) -> list[Picture]:
    caption = "Height is probability. A close-up shows only a small part of the prior's range."
    groups = [names[first : first + _PANELS] for first in range(0, len(names), _PANELS)]
    return [
        Picture(
            f"posteriors {index}",
            partial(plot_posteriors, stored, group),
            f"Priors and posteriors of {listed(group)}.",
            caption,
        )
        for index, group in enumerate(groups, 1)
    ]


def _pairs(stored: Stored) -> list[Picture]:
    alternative = "Draws of the most strongly correlated pairs of parameters."
    caption = (
        "A thin, slanted cloud means that one parameter makes up for the other. r is a rank correlation."
    )
    draws = model_draws(stored)
    several = draws is not None and len(draws.columns) > 1
    return [Picture("pairs", partial(plot_pairs, stored), alternative, caption)] if several else []


def _traces(stored: Stored) -> Picture:
    alternative = "Walkers' paths for the unknowns with the worst R-hat."
    caption = "Three walkers of each ensemble. Sound chains overlap, and do not drift."
    return Picture("traces", partial(plot_traces, stored), alternative, caption)


def _differences(stored: Stored) -> list[Block]:
    rows: list[list[Cell]] = []
    for row in rows_of(basin_differences(stored)):
        unit = str(stored.require("posterior", parameter=row.parameter)["unit"].iloc[0])
        answer = (
            f"higher in {row.basin if row.low > 0 else row.other}" if row.differs else "no clear difference"
        )
        gap = number(row.difference), f"{number(row.low)} to {number(row.high)}"
        pair = with_unit(row.parameter, unit), f"{row.basin} minus {row.other}"
        rows.append([pair, answer, gap, chance(row.chance_higher)])
    if not rows:
        return []
    text = (
        "Two basins really differ where the 95 % interval of their difference, taken draw by draw, excludes "
        "zero. A difference may also stand in for a load or a process that the model lacks."
    )
    if stored.manifest["converged"] is False:
        text += " The sampler has not converged, so this table cannot be relied on."
    columns = ["Parameter", "Finding", "Difference", "Chance that it is positive"]
    return [
        Heading("Where the basins differ"),
        Text(text),
        Table("Differences between basins", columns, rows, 2),
    ]
