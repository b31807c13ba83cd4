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
class Effort:
    method: str
    ensembles: int
    walkers: int
    """In each ensemble; for the smoother, its members."""
    search_runs: int
    max_runs: int

    @property
    def last_climb_runs(self) -> int:
        """Kept back from the chains, for climbing from their highest draw to the best fit."""
        return min(self.search_runs // 2, (self.max_runs - self.ensembles * self.search_runs) // 20)

    @classmethod
    def of(cls, keys: CalibrationKeys, posterior: Posterior) -> "Effort":
        """Raises ValueError with the cause."""
        effort = _for_smoother(keys, posterior) if keys.method == "smoother" else _for_search(keys, posterior)
        paths = 4 * MOST_STEPS_KEPT * len(posterior.unknowns) if keys.method == "mcmc" else 0
        needed = 8 * effort.ensembles * effort.walkers * (paths + 4 * posterior.samples)
        require_memory(needed, "the calibration", "Use fewer walkers, members or ensembles.")
        return effort


def _for_smoother(keys: CalibrationKeys, posterior: Posterior) -> Effort:
    if posterior.discounted:
        raise ValueError('errors with discount = true need method = "mcmc" or "optimise".')
    parameters = len(posterior.space.unknowns)
    members = keys.members or max(64, 16 * math.ceil(parameters / 4))
    if members < parameters + 2:
        raise ValueError(f"{parameters} parameters need {parameters + 2} members or more.")
    if (runs := members * keys.iterations) > keys.max_runs:
        raise ValueError(f"{keys.iterations} iterations of {members} members need max_runs = {runs}.")
    return Effort(keys.method, 1, members, 0, runs)


def _for_search(keys: CalibrationKeys, posterior: Posterior) -> Effort:
    unknowns, sampling = len(posterior.unknowns), keys.method == "mcmc"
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
    return Effort(keys.method, keys.ensembles, walkers, search_runs, max_runs)
