"""Calibrates a study, stage by stage, and gathers the stages' results."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.calibration.density import Tally
from calibra.calibration.identifiability import Finding, identifiability, rival_findings
from calibra.calibration.joint_prior import Carried
from calibra.calibration.likelihood import ErrorModel
from calibra.calibration.method import Outcome, Task
from calibra.calibration.plan import Stage
from calibra.calibration.posterior import Posterior
from calibra.calibration.proposals import StudentT
from calibra.ensemble.runner import Runner
from calibra.study.load import Study
from calibra.study.space import Space, Unknown

SUMMARY_COLUMNS = [
    "parameter",
    "basin",
    "mean",
    "sd",
    "q05",
    "q50",
    "q95",
    "r_hat",
    "ess",
    "best",
    "unit",
    "tail_ess",
]


@dataclass(frozen=True)
class Estimate:
    unknown: Unknown
    best: float
    """In z, like the draws."""
    draws: Floats
    """Walkers × draws."""
    sampled: bool
    """If not, the draws follow the curvature at the best fit, and serve only the diagnosis."""
    r_hat: float = np.nan
    ess: float = np.nan
    tail_ess: float = np.nan


@dataclass
class Fit:
    """What the stages have found so far. Where two estimate the same unknown, the later one stands."""

    best: Floats
    """Basins × parameters."""
    estimates: dict[str, Estimate] = field(default_factory=dict)
    errors: dict[str, ErrorModel] = field(default_factory=dict)
    last_space: Space | None = None
    tally: Tally = field(default_factory=Tally)
    stages: list[dict[str, Any]] = field(default_factory=list)
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)
    rivals: list[Finding] = field(default_factory=list)
    spreads: dict[str, list[list[float]]] = field(default_factory=dict)
    """By variable: depths, and the factor on the errors' sd at each."""

    @property
    def converged(self) -> bool | None:
        """None without MCMC."""
        verdicts = [stage["converged"] for stage in self.stages]
        return None if None in verdicts else all(verdicts)

    def draws(self, unknowns: Sequence[Unknown]) -> Floats:
        """Walkers × draws × unknowns of z. Longer stages are thinned to the shortest."""
        drawn = {label: e.draws for label, e in self.estimates.items()}
        shape = np.min([draws.shape for draws in drawn.values()], axis=0)
        stacked = np.empty((*shape, len(unknowns)))
        for column, unknown in enumerate(unknowns):
            draws = drawn[unknown.label]
            picks = (
                np.arange(wanted) * own // wanted for own, wanted in zip(draws.shape, shape, strict=True)
            )
            stacked[..., column] = draws[np.ix_(*picks)]
        return stacked

    def diagnosis(self, space: Space) -> pd.DataFrame:
        """Of the model's own parameters."""
        unknowns = [
            estimate.unknown for estimate in self.estimates.values() if estimate.unknown.name in space.names
        ]
        draws = self.draws(unknowns)
        return identifiability(unknowns, draws, min(self.stages[-1]["ensembles"], len(draws)), self.rivals)

    def summary(self) -> pd.DataFrame:
        rows = []
        for estimate in self.estimates.values():
            unknown = estimate.unknown
            values = unknown.prior.value(estimate.draws) if estimate.sampled else np.full(2, np.nan)
            moments = values.mean(), values.std(ddof=1), *np.quantile(values, [0.05, 0.5, 0.95])
            best = float(unknown.prior.value(np.array([estimate.best]))[0])
            rows.append(
                [
                    unknown.name,
                    unknown.basin,
                    *moments,
                    estimate.r_hat,
                    estimate.ess,
                    best,
                    unknown.unit,
                    estimate.tail_ess,
                ]
            )
        return pd.DataFrame(rows, columns=SUMMARY_COLUMNS)


def fit_stages(study: Study, stages: Sequence[Stage], held: Floats, runner: Runner) -> Fit:
    fit = Fit(held)
    for stage, seed in zip(stages, np.random.SeedSequence(study.seed).spawn(len(stages)), strict=True):
        space = stage.space.holding(fit.best)
        posterior = Posterior(study, space, stage.samples, _carried(fit, stage))
        title = f"Calibration, {stage.name}" if stage.name else "Calibration"
        _absorb(fit, stage, posterior, stage.method.run(Task(posterior, stage.budget, runner, title, seed)))
    if failures := fit.tally.failures:
        fit.cautions.append(
            f"{len(failures):,} of {fit.tally.runs:,} runs failed, and their parameters count as impossible; "
            f"failures.csv lists them. The first failed with: {failures[0]['cause']}"
        )
    return fit


def _carried(fit: Fit, stage: Stage) -> Carried | None:
    columns = [column for column, unknown in enumerate(stage.space.unknowns) if unknown.name in stage.carried]
    if not columns:
        return None
    shape = StudentT.fitted_to(fit.draws([stage.space.unknowns[column] for column in columns]))
    return Carried(columns, shape.mean, shape.root)


def _absorb(fit: Fit, stage: Stage, posterior: Posterior, outcome: Outcome) -> None:
    space, best = posterior.space, outcome.best.z
    fit.best = space.members(best[np.newaxis, : len(space.unknowns)])[0]
    sampled = outcome.draws is not None
    draws = outcome.best.normal_draws(np.random.default_rng(0)) if outcome.draws is None else outcome.draws
    for column, unknown in enumerate(posterior.unknowns):
        checks = () if outcome.convergence is None else outcome.convergence.iloc[column, :3]
        fit.estimates[unknown.label] = Estimate(
            unknown, float(best[column]), draws[..., column], sampled, *checks
        )
    fit.rivals += rival_findings(space.unknowns, outcome.best, outcome.rivals)
    if sampled:
        simulated = posterior.simulate(fit.best[np.newaxis]).values
        for model, own in zip(posterior.errors, posterior.error_columns, strict=True):
            fit.spreads[model.variable] = model.spread_by_depth(simulated, best[np.newaxis, own])
    fit.errors |= {model.variable: model for model in posterior.errors}
    fit.last_space = space
    fit.tally.add(outcome.tally)
    fit.cautions += outcome.cautions
    fit.stages.append(
        {
            "name": stage.name,
            "parameters": space.varied,
            "errors": {model.variable: str(model) for model in posterior.errors},
            "discounts": {
                model.variable: model.sandwich.weight for model in posterior.errors if model.sandwich
            },
            "earlier": None if not fit.stages else "carried" if stage.carried else "fixed",
            "samples": len(stage.samples),
            "ensembles": stage.budget.ensembles,
            "walkers": None,
            "effort": "",
            "runs": outcome.tally.runs,
            "log_posterior": outcome.best.log_density,
            "converged": outcome.converged,
        }
        | outcome.facts
    )
    fit.outcomes[stage.name] = outcome
