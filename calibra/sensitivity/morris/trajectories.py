"""Morris's trajectories and elementary effects, through SALib. Its slow import waits for a run."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from calibra.arrays import Floats
from calibra.sensitivity.estimating import CONFIDENCE, RESAMPLES, salib_problem, why_undefined
from calibra.study.priors import Prior

EFFECT_COLUMNS = ["mu", "mu_star", "mu_star_low", "mu_star_high", "sigma"]
_LEVELS = 4
_TAIL = 0.025
_Z_OF_A_BOUND = 40.0  # its quantile is exactly 1


@dataclass(frozen=True)
class Trajectories:
    """Holds what sampling and analysis must agree on, since SALib lets a mismatch pass."""

    groups: Sequence[str]
    """For each column, the factor that it belongs to."""
    grid: Floats
    """Runs × columns, in the unit cube."""
    seed: int

    @classmethod
    def draw(cls, groups: Sequence[str], count: int, seed: int) -> Self:
        from SALib.sample import morris as sampling

        rng = np.random.default_rng(seed)
        return cls(groups, sampling.sample(salib_problem(groups), count, num_levels=_LEVELS, seed=rng), seed)

    def z(self, priors: Sequence[Prior]) -> Floats:
        """Runs × columns of standard-normal coordinates. The grid spans a range, or 95 % of a bell shape."""
        tails = np.array([0.0 if prior.shape.endswith("uniform") else _TAIL for prior in priors])
        quantiles = np.clip(tails + (1.0 - 2.0 * tails) * self.grid, 0.0, 1.0)
        return np.asarray(np.clip(ndtri(quantiles), -_Z_OF_A_BOUND, _Z_OF_A_BOUND))

    def analyse(self, outputs: Floats) -> pd.DataFrame:
        """By factor, in the output's unit for the whole span of the grid."""
        from SALib.analyze import morris as analysis

        sizes = Counter(self.groups)
        frame = pd.DataFrame({"parameter": list(sizes)})
        if reason := why_undefined(outputs):
            return frame.reindex(columns=["parameter", *EFFECT_COLUMNS]).assign(note=reason)
        found = analysis.analyze(
            salib_problem(self.groups),
            self.grid,
            outputs,
            num_resamples=RESAMPLES,
            conf_level=CONFIDENCE,
            num_levels=_LEVELS,
            seed=np.random.default_rng(self.seed),
        )
        mu, mu_star, margin, sigma = (
            np.asarray(found[key], float) for key in ("mu", "mu_star", "mu_star_conf", "sigma")
        )
        # The members of a group move in different directions, so its effects have no sign.
        alone = np.array(list(sizes.values())) == 1
        return frame.assign(
            mu=np.where(alone, mu, np.nan),
            mu_star=mu_star,
            mu_star_low=np.maximum(mu_star - margin, 0.0),
            mu_star_high=mu_star + margin,
            sigma=np.where(alone, sigma, np.nan),
            note=np.where(alone, "", "a group has no mu or sigma"),
        )
