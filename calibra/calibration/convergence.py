"""Convergence: rank-normalised R-hat and effective sample size (Vehtari et al. 2021)."""

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from calibra.arrays import Floats

R_HAT_LIMIT = 1.05
LEAST_ESS = 400
# Shorter chains show no autocorrelation, and the estimate would be far too high.
_FEWEST_DRAWS_FOR_ESS = 20


def convergence_table(draws: Floats, ensembles: int) -> pd.DataFrame:
    """r_hat and ess for each unknown, from walkers × draws × unknowns, the walkers ensemble by ensemble.

    R-hat is the worse of two. Among all walkers it shows drift and stuck walkers. Among whole ensembles it
    shows disagreement between the only chains that are truly independent.
    """
    by_walker = np.moveaxis(draws, -1, 0)
    by_ensemble = by_walker.reshape(len(by_walker), ensembles, -1)
    with np.errstate(all="ignore"):
        r_hat = np.maximum(array_stats.rhat(by_walker), array_stats.rhat(by_ensemble))
        ess = array_stats.ess(by_walker) if draws.shape[1] >= _FEWEST_DRAWS_FOR_ESS else np.nan
    return pd.DataFrame({"r_hat": r_hat, "ess": ess})


def has_converged(diagnostics: pd.DataFrame) -> bool:
    """A NaN, as frozen walkers give, fails both comparisons."""
    return bool(((diagnostics["r_hat"] < R_HAT_LIMIT) & (diagnostics["ess"] > LEAST_ESS)).all())
