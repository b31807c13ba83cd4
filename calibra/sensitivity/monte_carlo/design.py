"""Plain Monte Carlo, and the ranges of the runs that behave (Hornberger and Spear 1981)."""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.sensitivity.estimating import z_of_quantiles
from calibra.sensitivity.monte_carlo.keys import BehaviourKeys, MonteCarloKeys, Sampling
from calibra.sensitivity.runs import Runs
from calibra.sensitivity.summaries import Summary, by_basin, include
from calibra.study.load import Study
from calibra.study.space import Space

_QUANTILES = {"min": 0.0, "q05": 0.05, "q50": 0.5, "q95": 0.95, "max": 1.0}
_RANGE_COLUMNS = ["kind", "name", "basin", "runs", *_QUANTILES, "ks_distance", "p_value", "note"]
_FEW = 50


@dataclass(frozen=True)
class Threshold:
    column: int
    """The position of its summary."""
    keys: BehaviourKeys
    subject: str

    def met(self, outputs: Floats) -> NDArray[np.bool_]:
        """For runs × summaries. An output without a value meets nothing."""
        low = -np.inf if self.keys.min is None else self.keys.min
        high = np.inf if self.keys.max is None else self.keys.max
        return (low <= outputs[:, self.column]) & (outputs[:, self.column] <= high)

    def __str__(self) -> str:
        bounds = {"at least": self.keys.min, "at most": self.keys.max}
        given = (f"{words} {bound:g}" for words, bound in bounds.items() if bound is not None)
        return f"{self.subject} {' and '.join(given)}"


@dataclass(frozen=True)
class Design:
    space: Space
    runs: int
    sampling: Sampling
    seed: int
    summaries: Sequence[Summary]
    thresholds: Sequence[Threshold]

    @classmethod
    def plan(cls, study: Study, keys: MonteCarloKeys, space: Space, outputs: Sequence[Summary]) -> Self:
        summaries, thresholds = list(outputs), []
        for wanted in keys.behavioural:
            basins = {summary.basin: summary for summary in by_basin(study, wanted, "behavioural")}
            chosen = list(basins) if wanted.basin is None else [wanted.basin]
            study.require_known(chosen, basins, "a basin with this output", "sensitivity", "behavioural")
            for basin in chosen:
                column = include(study, summaries, basins[basin], "behavioural")
                thresholds.append(Threshold(column, wanted, f"{summaries[column].name} in {basin}"))
        return cls(space, keys.runs, keys.sampling, study.seed, summaries, thresholds)

    def z(self) -> Floats:
        """Runs × unknowns in standard-normal coordinates."""
        engine = scipy.stats.qmc.Sobol if self.sampling == "sobol" else scipy.stats.qmc.LatinHypercube
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="The balance properties")
            return z_of_quantiles(engine(len(self.space.unknowns), seed=self.seed).random(self.runs))

    def behavioural(self, runs: Runs) -> NDArray[np.bool_]:
        chosen = ~np.isin(np.arange(self.runs), list(runs.batch.failures))
        for threshold in self.thresholds:
            chosen &= threshold.met(runs.batch.values)
        return chosen

    def table(self, runs: Runs) -> pd.DataFrame:
        """A row for each run."""
        failure = pd.Series([runs.batch.failures.get(run, "") for run in range(self.runs)])
        behavioural = pd.Series(self.behavioural(runs), dtype="boolean").mask(failure != "")
        head = pd.DataFrame({"run": np.arange(self.runs) + 1, "behavioural": behavioural, "failure": failure})
        several = len(self.space.basins) > 1
        outputs = [f"{output.name}[{output.basin}]" if several else output.name for output in self.summaries]
        uses = Counter([*head.columns, *runs.labels, *outputs])
        names = [
            name if uses[name] == 1 else f"{kind} {name}"
            for kind, own in (("parameter", runs.labels), ("output", outputs))
            for name in own
        ]
        return head.join(pd.DataFrame(np.hstack([runs.values, runs.batch.values]), columns=names))

    def ranges(self, runs: Runs) -> pd.DataFrame:
        """Of each parameter and output over the behavioural runs."""
        chosen, failed = self.behavioural(runs), len(runs.batch.failures)
        obstacle = "" if chosen.any() else "no run is behavioural"
        if failed:
            obstacle = f"{failed} of the runs failed, and leaving them out would shift the range"
        subjects = [("parameter", unknown.name, unknown.basin) for unknown in self.space.unknowns]
        subjects += [("output", summary.name, summary.basin) for summary in self.summaries]
        rows = []
        for (kind, name, basin), values in zip(subjects, [*runs.values.T, *runs.batch.values.T], strict=True):
            row = {"kind": kind, "name": name, "basin": basin, "runs": int(chosen.sum())}
            others = values[~chosen] if kind == "parameter" else np.empty(0)
            rows.append(row | _range(values[chosen], others, obstacle))
        return pd.DataFrame(rows, columns=_RANGE_COLUMNS)

    def cautions(self, runs: Runs) -> list[str]:
        if runs.batch.failures:
            remedy = "The runs are kept, but no ranges are given. Narrow the priors, or mend the model."
            return [f"Monte Carlo: {runs.describe_failures()}\n{remedy}"]
        count = int(self.behavioural(runs).sum())
        if count >= _FEW or count == self.runs:
            return []
        each = "; ".join(f"{rule}: {rule.met(runs.batch.values).sum():,}" for rule in self.thresholds)
        return [
            f"Of {self.runs:,} Monte Carlo runs, {count} are behavioural, too few for reliable ranges. "
            f"Raise sensitivity.runs, or narrow the priors. Runs that meet each threshold: {each}."
        ]


def _range(values: Floats, others: Floats, obstacle: str) -> dict[str, Any]:
    if not obstacle and not np.isfinite(values).all():
        obstacle = f"the output has no value in {(~np.isfinite(values)).sum()} runs"
    if obstacle:
        return {"note": f"undefined: {obstacle}"}
    row: dict[str, Any] = dict(zip(_QUANTILES, np.quantile(values, list(_QUANTILES.values())), strict=True))
    if len(others):
        test = scipy.stats.ks_2samp(values, others, method="asymp")
        row |= {"ks_distance": test.statistic, "p_value": test.pvalue}
    return row | {"note": ""}
