"""The page that sets several results side by side."""

from collections.abc import Mapping
from functools import partial

from calibra.presentation.blocks import Block, Cell, Picture, Pictures, Table, Text
from calibra.presentation.finding import Finding
from calibra.presentation.results import rows_of
from calibra.presentation.wording import EMPTY, SCORED_VALUES, labelled, listed, number, with_unit
from calibra.report.figures.comparison import plot_comparison
from calibra.report.findings.comparison import ranking, series_of
from calibra.report.findings.parameters import fitted_names
from calibra.report.findings.verdict import notices_of
from calibra.report.page import templates
from calibra.report.sections.scores import SKILL, headers, score_cells
from calibra.report.stored import Stored

_PERIODS = ("calibration", "validation")
_SCORES = "Beneath each score stands its 90 % interval. Skill above 0 beats the seasonal mean."


def render_comparison(results: Mapping[str, Stored]) -> str:
    rankings = {}
    for series, holders in series_of(results).items():
        findings = (ranking(holders, series, period) for period in _PERIODS)
        rankings[next(iter(holders.values())).title(*series[::-1])] = [
            finding for finding in findings if finding
        ]
    sections = {
        "Results": [_overview(results)],
        "Scores": _scores(results),
        "Fit": _fit(results),
        "Parameters": _parameters(results),
    }
    return (
        templates()
        .get_template("comparison.html")
        .render(
            results=results,
            notices=_notices(results),
            rankings=rankings,
            sections={title: blocks for title, blocks in sections.items() if blocks},
        )
    )


def _notices(results: Mapping[str, Stored]) -> list[Finding]:
    concerned: dict[Finding, list[str]] = {}
    for name, stored in results.items():
        for notice in notices_of(stored):
            concerned.setdefault(notice, []).append(name)
    return [Finding(n.tone, f"{listed(names)}: {n.claim}", n.detail) for n, names in concerned.items()]


def _overview(results: Mapping[str, Stored]) -> Table:
    rows: list[list[Cell]] = []
    for name, stored in results.items():
        names = fitted_names(stored)
        unknowns = sum(row.parameter in names for row in rows_of(stored.table("posterior")))
        sampler = {None: "no MCMC", True: "converged", False: "not converged"}[stored.manifest["converged"]]
        scored = SCORED_VALUES[stored.study["aggregate"]]
        rows.append([(name, stored.study["title"]), stored.study["model"], scored, sampler, str(unknowns)])
    return Table("What is compared", ["Result", "Model", "Scored on", "Sampler", "Values fitted"], rows, 4)


def _scores(results: Mapping[str, Stored]) -> list[Block]:
    tables: list[Block] = []
    for (basin, variable), holders in series_of(results).items():
        rows: list[list[Cell]] = [
            [(name, period), f"{row.n:,}", *score_cells(row, SKILL)]
            for period in _PERIODS
            for name, stored in holders.items()
            for row in rows_of(stored.scores)
            if (row.basin, row.variable, row.period) == (basin, variable, period)
        ]
        first = next(iter(holders.values()))
        caption = with_unit(first.title(variable, basin), first.unit(variable))
        tables.append(Table(caption, ["Result", "n", *headers(SKILL)], rows))
    return [Text(_SCORES), *tables] if tables else []


def _fit(results: Mapping[str, Stored]) -> list[Block]:
    pictures = []
    for (basin, variable), holders in series_of(results).items():
        if dated := {name: stored for name, stored in holders.items() if stored.study["days"]}:
            alternative = f"{next(iter(dated.values())).title(variable, basin)} over time in {listed(dated)}."
            draw = partial(plot_comparison, dated, variable, basin)
            pictures.append(Picture(f"comparison {variable} {basin}", draw, alternative))
    return [Pictures(pictures)] if pictures else []


def _parameters(results: Mapping[str, Stored]) -> list[Block]:
    cells: dict[str, dict[str, Cell]] = {}
    for name, stored in results.items():
        for row in rows_of(stored.table("posterior")):
            if row.parameter in fitted_names(stored):
                interval = "" if stored.draws is None else f"{number(row.q05)} to {number(row.q95)}"
                label = with_unit(labelled(row.parameter, row.basin), row.unit)
                cells.setdefault(label, {})[name] = number(row.best), interval
    rows = [[label, *(cells[label].get(name, EMPTY) for name in results)] for label in sorted(cells)]
    return [Table("Best fits, with their 90 % intervals", ["Parameter", *results], rows)] if rows else []
