"""Results as text on the terminal. Users' names are never read as markup."""

from __future__ import annotations

import io
import logging
import sys
from typing import TYPE_CHECKING

from calibra.cli.tables import table
from calibra.presentation.commands import command_line

if TYPE_CHECKING:
    import pandas as pd

    from calibra.sensitivity.analysis import Sensitivity
    from calibra.workflow.calibrating import Calibration
    from calibra.workflow.checking import Check
    from calibra.workflow.running import Results
    from calibra.workflow.simulating import Simulation

_LINES_NAMED = 8
_HEADINGS = {
    "lme": "LME",
    "pct_corr": "%Corr",
    "pct_bias": "%Bias",
    "pct_rmse": "%RMSE",
    "pct_rmse_james": "%RMSE (James)",
    "rmse": "RMSE",
    "r2": "r²",
    "nse": "NSE",
    "kge": "KGE",
    "climatology_skill": "skill",
}


class _StandardError(logging.Handler):
    """Looks the stream up each time, since a progress bar swaps it."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        print(f"{prefix}{record.getMessage()}", file=sys.stderr, flush=True)


def log_to_standard_error(log: logging.Logger) -> None:
    log.handlers = [_StandardError()]
    log.setLevel(logging.INFO)
    for stream in (sys.stdout, sys.stderr):
        # A console in a legacy code page cannot show µ or Θ, which must not stop a command.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def command(*words: object) -> str:
    return command_line(words)


def _lines(title: str, lines: list[str]) -> None:
    if lines:
        print(title, *(f"  {line}" for line in lines), "", sep="\n")


def csv(frame: pd.DataFrame) -> None:
    from calibra.tables import write_csv

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    write_csv(frame, sys.stdout)


def scores(frame: pd.DataFrame | None, *, every_score: bool = False) -> None:
    if frame is None:
        return
    shown = (
        list(_HEADINGS)
        if every_score
        else ["lme", "pct_corr", "pct_bias", "rmse", "nse", "climatology_skill"]
    )
    place = ["basin", "variable", "period"]
    table(
        "Scores (skill above 0 beats the seasonal mean)",
        frame[[*place, "n", *shown, "spread"]].rename(columns=_HEADINGS),
        even_if_empty=_HEADINGS.values(),
    )
    notes = []
    for note, rows in frame[frame["notes"] != ""].groupby("notes", sort=False):
        places = "; ".join(" ".join(row).strip() for row in rows[place].to_numpy())
        notes.append(f"{'All rows' if len(rows) == len(frame) else places}: {note!s}")
    _lines("Notes on the scores", notes)


def summary(results: Results) -> None:
    from calibra.scoring.table import four_scores

    _lines("Verdict", results.verdict)
    if (frame := results.simulation.scores) is not None:
        unseen = frame[frame["period"] == "validation"]
        shown = four_scores(unseen if len(unseen) else frame)
        table("Scores (skill above 0 beats the seasonal mean)", shown, even_if_empty=_HEADINGS.values())
    print(f"Tables for Excel: {results.report.resolve().with_suffix('.xlsx')}")
    print(f"Report: {results.report.resolve()}")


def sensitivity(result: Sensitivity | None) -> None:
    from calibra.sensitivity.analysis import printout

    for item in printout(result) if result else ():
        if isinstance(item, str):
            print(item, end="\n\n")
        else:
            table(*item)


def coverage(simulation: Simulation | None) -> None:
    if simulation and simulation.coverage is not None:
        table("The 90 % band for a new sample (a lower CRPS is better)", simulation.coverage)


def calibration(found: Calibration) -> None:
    columns = ["parameter", "basin", "unit", "best", "q05", "q50", "q95", "r_hat", "ess"]
    verdicts = {True: "converged", False: "not converged", None: "approximate"}
    title = "Best fit" if found.draws is None else f"Posterior ({verdicts[found.converged]})"
    table(title, found.summary[columns].round({"r_hat": 3, "ess": 0}))
    if found.diagnosis is not None:
        _lines("Diagnosis", list(found.diagnosis["finding"]))
    scores(found.simulation.scores)
    coverage(found.simulation)


def check(found: Check) -> None:
    _lines("Warnings", found.folded(found.warnings))
    _lines("Study", found.overview)
    _lines("Read and assumed", found.folded(found.notes))
    table("Forcing that was filled", found.filled)
    table("Parameters", found.parameters)
    table("Observations", found.observations)
    left_out = []
    for (file, reason), lines in found.left_out.groupby(["file", "reason"], sort=False)["line"]:
        left_out.append(f"{file}, {_ranges(sorted(set(lines)))} ({len(lines):,} in all): {reason}")
    _lines("Left out", left_out or ["Nothing."])
    _lines("Chosen by the automatic plan; write any of these in the study to overrule it", found.chosen)
    _lines("Plan", found.plan)
    if count := len(found.folded(found.warnings)):
        print(f"See the {'warning' if count == 1 else f'{count} warnings'} at the top.")


def _ranges(lines: list[int]) -> str:
    runs: list[list[int]] = []
    for line in lines:
        if runs and line == runs[-1][1] + 1:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    texts = [str(first) if first == last else f"{first}–{last}" for first, last in runs[:_LINES_NAMED]]
    return f"line{'s' * (len(lines) > 1)} {', '.join(texts)}{', …' * (len(runs) > _LINES_NAMED)}"
