"""Convergence: rank-normalised R-hat and effective sample size (Vehtari et al. 2021)."""

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from calibra.arrays import Floats

R_HAT_LIMIT = 1.05
LEAST_ESS = 400
SD_ERROR_LIMIT = 0.03
# Shorter chains show no autocorrelation, and the estimate would be far too high.
_FEWEST_DRAWS_FOR_ESS = 20


def convergence_table(draws: Floats, ensembles: int) -> pd.DataFrame:
    """r_hat, ess, tail_ess and the relative error of the sd, from walkers × draws × unknowns, the walkers
    ensemble by ensemble.

    R-hat is the worse of two. Among all walkers it shows drift and stuck walkers. Among whole ensembles it
    shows disagreement between the only chains that are truly independent.
    """
    by_walker = np.moveaxis(draws, -1, 0)
    by_ensemble = by_walker.reshape(len(by_walker), ensembles, -1)
    with np.errstate(all="ignore"):
        r_hat = np.maximum(array_stats.rhat(by_walker), array_stats.rhat(by_ensemble))
        table = pd.DataFrame({"r_hat": r_hat, "ess": np.nan, "tail_ess": np.nan, "sd_error": np.nan})
        if draws.shape[1] >= _FEWEST_DRAWS_FOR_ESS:
            table["ess"] = array_stats.ess(by_walker)
            table["tail_ess"] = array_stats.ess(by_walker, method="tail", prob=(0.05, 0.95))
            table["sd_error"] = array_stats.mcse(by_walker, method="sd") / by_walker.std(axis=(1, 2))
    return table


def has_converged(table: pd.DataFrame) -> bool:
    """A NaN, as frozen walkers give, fails every comparison."""
    enough = (table["ess"] > LEAST_ESS) & (table["tail_ess"] > LEAST_ESS)
    return bool(((table["r_hat"] < R_HAT_LIMIT) & enough & (table["sd_error"] < SD_ERROR_LIMIT)).all())
