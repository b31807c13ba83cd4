"""The method `mcmc`: the best fit, and then exact draws from the posterior."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from calibra.calibration import references
from calibra.calibration.convergence import LEAST_ESS, R_HAT_LIMIT, has_converged
from calibra.calibration.keys import CalibrationKeys
from calibra.calibration.method import Account, Method, Outcome, Task
from calibra.calibration.optimise import Optimise
from calibra.calibration.posterior import Posterior
from calibra.calibration.run_budget import RunBudget, for_search
from calibra.calibration.sampler import Sampler


class Mcmc(Method):
    name = "mcmc"
    gives_draws = True
    account = Account(
        f"{Optimise.account.text} The posterior was then sampled with emcee (Foreman-Mackey et al. 2013), by "
        "independence and Crank–Nicolson moves (Grumitt et al. 2024) under a fitted transport map (Parno "
        "and Marzouk 2018), and by differential-evolution moves (ter Braak 2006). Convergence required a "
        f"rank-normalised R-hat below {R_HAT_LIMIT} and an effective sample size above {LEAST_ESS} for every "
        "unknown (Vehtari et al. 2021).",
        (
            *Optimise.account.references,
            references.EMCEE,
            references.CRANK_NICOLSON,
            references.TRANSPORT_MAP,
            references.DIFFERENTIAL_EVOLUTION_MOVES,
            references.R_HAT,
        ),
    )

    def budget(self, keys: CalibrationKeys, posterior: Posterior) -> RunBudget:
        return for_search(keys, posterior, sampling=True)

    def run(self, task: Task) -> Outcome:
        budget = task.budget
        outcome = Sampler(task.posterior, budget, task.runner, task.title).sample(task.seed, sampling=True)
        assert outcome.convergence is not None
        outcome.convergence.index = pd.Index([unknown.label for unknown in task.posterior.unknowns])
        outcome.converged = has_converged(outcome.convergence)
        effort = f"by {budget.ensembles} independent ensembles of {budget.walkers} walkers"
        outcome.facts |= {"walkers": budget.walkers, "effort": effort}
        return outcome

    def verdict(self, outcomes: Mapping[str, Outcome]) -> str:
        table = pd.concat([outcome.convergence for outcome in outcomes.values()])
        r_hat, ess = table["r_hat"].fillna(np.inf), table["ess"].fillna(0.0)
        least = f"{ess.min():.0f} ({ess.idxmin()})" if ess.min() > 0 else "cannot be estimated"
        figures = (
            f"after {sum(outcome.tally.runs for outcome in outcomes.values()):,} runs the largest R-hat is "
            f"{r_hat.max():.3f} ({r_hat.idxmax()}) and the smallest effective sample size {least}"
        )
        if all(outcome.converged for outcome in outcomes.values()):
            return f"The sampler has converged: {figures}."
        return (
            f"The sampler has not converged: {figures}, where below {R_HAT_LIMIT} and above {LEAST_ESS} are "
            "needed in every stage. Do not rely on the posterior or its bands. Raise calibration.max_runs, "
            "or fit fewer parameters."
        )
