"""How a stage's budget of runs is divided."""

from dataclasses import dataclass

from calibra.calibration.keys import CalibrationKeys
from calibra.calibration.posterior import Posterior
from calibra.calibration.search import fewest_search_runs, usual_search_runs
from calibra.calibration.walkers import placing_runs
from calibra.ensemble.limits import require_memory

MOST_STEPS_KEPT = 500  # beyond it the paths are thinned, so that memory does not grow with the budget
FEWEST_STEPS = 16
_USUAL_WALKERS = 32


@dataclass(frozen=True)
class RunBudget:
    ensembles: int
    walkers: int
    """In each ensemble."""
    search_runs: int
    max_runs: int
    tasks: int | None = None
    """How many cores a model that holds the GIL can keep busy. None: all."""


def require_memory_for(members: int, numbers_each: int) -> None:
    require_memory(8 * members * numbers_each, "the calibration", "Use fewer walkers, members or ensembles.")


def for_search(keys: CalibrationKeys, posterior: Posterior, *, sampling: bool) -> RunBudget:
    unknowns, walkers = len(posterior.unknowns), keys.walkers or _USUAL_WALKERS
    chains = keys.ensembles * (placing_runs(walkers, unknowns) + walkers * FEWEST_STEPS) if sampling else 0
    if keys.max_runs < (least := fewest_search_runs(posterior) + chains):
        raise ValueError(f"max_runs is too small to start with; it must be {least} at least.")
    usual = min(usual_search_runs(posterior) * keys.ensembles // 2, keys.max_runs // (3 if sampling else 1))
    wanted = keys.optimiser_runs * keys.ensembles if keys.optimiser_runs else usual
    search_runs = min(max(wanted, fewest_search_runs(posterior)), keys.max_runs - chains)
    require_memory_for(
        keys.ensembles * walkers, 4 * (MOST_STEPS_KEPT * unknowns * sampling + posterior.samples)
    )
    if not sampling:
        return RunBudget(keys.ensembles, walkers, search_runs, search_runs)
    return RunBudget(keys.ensembles, walkers, search_runs, keys.max_runs, keys.ensembles)
