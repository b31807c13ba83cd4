"""Monte Carlo as a method."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import pandas as pd

from calibra.ensemble.runner import Runner
from calibra.presentation.account import Account
from calibra.presentation.blocks import Cell, Heading, Part, Table, Text
from calibra.presentation.results import StoredResults, rows_of
from calibra.presentation.wording import counted, fixed, listed, number
from calibra.sensitivity.method import Factors, Method, Outcome, Printed
from calibra.sensitivity.monte_carlo.design import Design
from calibra.sensitivity.monte_carlo.keys import MonteCarloKeys

_TITLE = "Monte Carlo"
_KS = "A large Kolmogorov–Smirnov (KS) distance means that a parameter's values differ there from the rest."


class MonteCarlo(Method[MonteCarloKeys]):
    titles: ClassVar = {"monte_carlo": _TITLE}
    schema = MonteCarloKeys
    takes_groups = False

    def __init__(self, keys: MonteCarloKeys, factors: Factors) -> None:
        self._factors, self.runs = factors, keys.runs
        factors.require_room(self.runs, 0, _TITLE, "runs")
        self._design = Design.plan(factors.study, keys, factors.space, factors.summaries)

    def run(self, runner: Runner) -> Outcome:
        design = self._design
        runs = self._factors.run(runner, design.z(), design.summaries, _TITLE)
        if len(runs.batch.failures) == design.runs:
            raise runs.stop("Change the ranges, or mend the model.")
        facts = {
            "runs": design.runs,
            "sampling": design.sampling,
            "behavioural": int(design.behavioural(runs).sum()),
            "thresholds": [str(threshold) for threshold in design.thresholds],
        }
        return Outcome(
            {"monte_carlo": design.table(runs), "behavioural": design.ranges(runs)},
            {"monte_carlo": facts},
            design.cautions(runs),
            runs.failures() if runs.batch.failures else None,
        )

    @staticmethod
    def printout(tables: Mapping[str, pd.DataFrame]) -> Iterator[Printed]:
        if len(ranges := tables["behavioural"]):
            runs = tables["monte_carlo"]
            yield f"Monte Carlo: {runs['behavioural'].sum():,} of {len(runs):,} runs are behavioural."
            shown = ranges.dropna(subset="q50")[["kind", "name", "basin", "q05", "q50", "q95", "ks_distance"]]
            yield "Ranges of the behavioural runs", shown.round({"ks_distance": 2})

    @staticmethod
    def section(results: StoredResults) -> list[Part]:
        if (facts := results.stages.get("sensitivity", {}).get("monte_carlo")) is None:
            return []
        text = f"The file sensitivity_monte_carlo.csv lists {counted(facts['runs'], 'run')} over the priors."
        if facts["thresholds"]:
            text += f" Of these, {facts['behavioural']:,} are behavioural: "
            text += f"{listed(facts['thresholds'], 20)}. {_KS}"
        rows: list[list[Cell]] = [
            [
                (results.place(row.name, row.basin), " · ".join(filter(None, [row.kind, row.note]))),
                number(row.q50),
                f"{number(row.q05)} to {number(row.q95)}",
                fixed(row.ks_distance),
                number(row.p_value, 2),
            ]
            for row in rows_of(results.table("sensitivity_behavioural"))
        ]
        caption = "In the behavioural runs" if facts["thresholds"] else "In the runs"
        table = Table(caption, ["Quantity", "Median", "5 % to 95 %", "KS distance", "p"], rows)
        return [Heading("Monte Carlo"), Text(text), *([table] if rows else [])]

    @staticmethod
    def account(facts: Mapping[str, Any]) -> Account | None:
        if (own := facts.get("monte_carlo")) is None:
            return None
        points = "a Sobol' sequence" if own["sampling"] == "sobol" else "a Latin hypercube"
        return Account(f"The {counted(own['runs'], 'Monte Carlo run')} cover the priors as {points}.")
