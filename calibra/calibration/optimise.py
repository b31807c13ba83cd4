"""The method `optimise`: the best fit alone."""

from collections.abc import Mapping

from calibra.calibration import references
from calibra.calibration.keys import CalibrationKeys
from calibra.calibration.method import Account, Method, Outcome, Task
from calibra.calibration.posterior import Posterior
from calibra.calibration.run_budget import RunBudget, for_search
from calibra.calibration.sampler import Sampler


class Optimise(Method):
    name = "optimise"
    gives_draws = False
    account = Account(
        "The best fit was sought by differential evolution (Storn and Price 1997) and a quasi-Newton climb.",
        (references.DIFFERENTIAL_EVOLUTION,),
    )

    def budget(self, keys: CalibrationKeys, posterior: Posterior) -> RunBudget:
        return for_search(keys, posterior, sampling=False)

    def run(self, task: Task) -> Outcome:
        outcome = Sampler(task.posterior, task.budget, task.runner, task.title).sample(
            task.seed, sampling=False
        )
        outcome.facts["effort"] = f"by {task.budget.ensembles} independent searches"
        return outcome

    def verdict(self, outcomes: Mapping[str, Outcome]) -> str:
        return "Only the best fit was sought, so there is no posterior and no band."
