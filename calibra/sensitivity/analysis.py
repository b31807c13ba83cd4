"""Runs the planned methods, and gathers their tables."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from calibra.ensemble.runner import Runner
from calibra.sensitivity.method import Printed
from calibra.sensitivity.methods import METHODS
from calibra.sensitivity.plan import SensitivityPlan
from calibra.sensitivity.sobol.method import COLUMNS


@dataclass(frozen=True)
class Sensitivity:
    """A table for each result. Those of methods that were not asked for are empty."""

    indices: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))
    """Sobol indices with 95 % intervals, as sensitivity.csv."""
    convergence: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The same for N, N/2, N/4 … `samples`."""
    pairs: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Second-order indices."""
    monthly: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Sobol indices by calendar month."""
    morris: pd.DataFrame = field(default_factory=pd.DataFrame)
    screening: pd.DataFrame = field(default_factory=pd.DataFrame)
    """For each parameter whether it is kept for the calibration, and why."""
    relative: pd.DataFrame = field(default_factory=pd.DataFrame)
    monte_carlo: pd.DataFrame = field(default_factory=pd.DataFrame)
    """A row for each run."""
    behavioural: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The ranges of the parameters and outputs in the behavioural runs."""
    failures: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The failed runs of the methods that can go on without them."""
    cautions: tuple[str, ...] = ()

    @property
    def matters(self) -> tuple[str, ...] | None:
        """The names of the parameters to calibrate. None without screening."""
        return None if self.screening.empty else tuple(self.screening.query("kept")["parameter"])


def analyse(plan: SensitivityPlan, runner: Runner) -> tuple[Sensitivity, dict[str, Any]]:
    """With the facts for the manifest. The cheap methods go first, so that a failing model shows early."""
    outcomes = [method.run(runner) for method in sorted(plan.methods, key=lambda method: method.runs)]
    tables = {name: table for outcome in outcomes for name, table in outcome.tables.items()}
    if failures := [outcome.failures for outcome in outcomes if outcome.failures is not None]:
        tables["failures"] = pd.concat(failures, ignore_index=True)
    cautions = [caution for outcome in outcomes for caution in outcome.cautions]
    facts = {
        "method": ", ".join(plan.names),
        "methods": list(plan.names),
        "runs": plan.runs,
        "failed_runs": sum(map(len, failures)),
        "cautions": cautions,
    } | {name: fact for outcome in outcomes for name, fact in outcome.facts.items()}
    return Sensitivity(**tables, cautions=tuple(cautions)), facts


def tables_of(result: Sensitivity) -> dict[str, pd.DataFrame]:
    return {name: table for name, table in vars(result).items() if isinstance(table, pd.DataFrame)}


def files_of(result: Sensitivity) -> dict[str, pd.DataFrame]:
    """The tables that hold anything, by the names of their files."""
    return {
        "sensitivity.csv" if name == "indices" else f"sensitivity_{name}.csv": table
        for name, table in tables_of(result).items()
        if len(table)
    }


def printout(result: Sensitivity) -> Iterator[Printed]:
    """The leading parameters by each method that ran. The most thorough comes last, where the eye rests."""
    for method in reversed(METHODS):
        yield from method.printout(tables_of(result))
