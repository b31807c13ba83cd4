"""How a stage's budget of runs is divided."""

import math
from dataclasses import dataclass

from calibra.calibration.keys import CalibrationKeys
from calibra.calibration.posterior import Posterior
from calibra.calibration.search import population_size, usual_search_runs
from calibra.calibration.walkers import PLACING_ATTEMPTS
from calibra.ensemble.limits import require_memory

MOST_STEPS_KEPT = 500  # beyond it the paths are thinned, so that memory does not grow with the budget
_FEWEST_STEPS = 8


@dataclass(frozen=True)
class RunBudget:
    ensembles: int
    walkers: int
    """In each ensemble; for the smoother, its members."""
    search_runs: int
    max_runs: int
    tasks: int | None = None
    """How many cores a model that holds the GIL can keep busy. None: all."""

    @property
    def last_refinement_runs(self) -> int:
        """Kept back from the chains, for climbing from their highest draw to the best fit."""
        return min(self.search_runs // 2, (self.max_runs - self.ensembles * self.search_runs) // 20)


def require_memory_for(members: int, numbers_each: int) -> None:
    require_memory(8 * members * numbers_each, "the calibration", "Use fewer walkers, members or ensembles.")


def for_search(keys: CalibrationKeys, posterior: Posterior, *, sampling: bool) -> RunBudget:
    unknowns = len(posterior.unknowns)
    # Differential evolution moves half of the walkers at a time, and that half should fill the lanes.
    walkers = keys.walkers or max(32, 16 * math.ceil(unknowns / 8))
    if sampling and walkers < 2 * unknowns:
        raise ValueError(f"{unknowns} unknowns, the errors' included, need {2 * unknowns} walkers or more.")
    population = population_size(posterior.searched)
    shortest_search = (2 * population + unknowns + 1) * (2 if posterior.discounted else 1)
    shortest_chain = population + walkers * (PLACING_ATTEMPTS + 2 * _FEWEST_STEPS) if sampling else 0
    share = keys.max_runs // keys.ensembles
    if share < shortest_search + shortest_chain:
        least = keys.ensembles * (shortest_search + shortest_chain)
        raise ValueError(f"max_runs is too small to start with; it must be {least} at least.")
    usual = min(usual_search_runs(posterior.searched), share // 3 if sampling else share)
    search_runs = min(max(keys.optimiser_runs or usual, shortest_search), share - shortest_chain)
    max_runs = keys.max_runs if sampling else search_runs * keys.ensembles
    require_memory_for(
        keys.ensembles * walkers, 4 * (MOST_STEPS_KEPT * unknowns * sampling + posterior.samples)
    )
    return RunBudget(keys.ensembles, walkers, search_runs, max_runs, keys.ensembles)
