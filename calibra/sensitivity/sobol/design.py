"""Sobol's design, and the indices through SALib. Nothing here knows which model it serves."""

import itertools
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy
from scipy.special import ndtri

from calibra.arrays import Floats
from calibra.sensitivity.effects import DUMMY
from calibra.sensitivity.estimating import CONFIDENCE, RESAMPLES, salib_problem, why_undefined, z_of_quantiles
from calibra.sensitivity.sobol.bootstrap import Bootstrap

INDEX_COLUMNS = ["S1", "S1_low", "S1_high", "ST", "ST_low", "ST_high"]
PAIR_COLUMNS = ["S2", "S2_low", "S2_high"]
_SMALLEST_PREFIX = 32


@dataclass(frozen=True)
class Design:
    """Holds what sampling and analysis must agree on, since SALib lets a mismatch pass."""

    groups: Sequence[str]
    """For each column, the factor that it belongs to."""
    samples: int
    second_order: bool
    seed: int

    @property
    def factors(self) -> list[str]:
        return list(dict.fromkeys(self.groups))

    @property
    def runs_per_sample(self) -> int:
        return len(self.factors) * (2 if self.second_order else 1) + 2

    @property
    def runs(self) -> int:
        return self.samples * self.runs_per_sample

    def z(self) -> Floats:
        """Runs × columns of standard-normal coordinates: SALib's design, which SALib fills more slowly."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="The balance properties")
            unit = scipy.stats.qmc.Sobol(2 * len(self.groups), seed=self._salib_seed).random(self.samples)
        a, b = np.split(z_of_quantiles(unit)[:, np.newaxis], 2, axis=-1)
        swapped = np.equal.outer(self.factors, self.groups)
        converse = [np.where(swapped, a, b)] if self.second_order else []
        return np.hstack([a, np.where(swapped, b, a), *converse, b]).reshape(self.runs, len(self.groups))

    def analyse(self, outputs: Floats) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Indices by factor for N, N/2, N/4 … samples, and those of pairs for N."""
        blocks = self._blocks(outputs)
        halves = (self.samples >> shift for shift in range(1, self.samples.bit_length()))
        counts = [self.samples, *(count for count in halves if count >= _SMALLEST_PREFIX)]
        frames = [self._indices(blocks[:count]).assign(samples=count) for count in counts]
        return pd.concat(frames, ignore_index=True), self._pairs(blocks)

    def indices(self, outputs: Floats) -> pd.DataFrame:
        """Indices by factor for N samples alone, with the output's standard deviation."""
        independent = outputs.reshape(self.samples, -1)[:, [0, -1]]
        return self._indices(self._blocks(outputs)).assign(sd=independent.std(ddof=1))

    def leading_share(self, outputs: Floats, count: int) -> float:
        """The share of the variance that comes from the runs of the `count` most extreme samples."""
        blocks = self._blocks(outputs)
        if _undefined(blocks):
            return 0.0
        squares = ((blocks - blocks.mean()) ** 2).sum(axis=1)
        return float(np.sort(squares)[-count:].sum() / squares.sum())

    @property
    def _salib_seed(self) -> int:
        # SALib takes 0 for "no seed".
        return self.seed + 1

    def _blocks(self, outputs: Floats) -> Floats:
        """Samples × their runs, scaled by a power of two. Where squares overflow, SALib gives zeros."""
        exponent = np.frexp(np.abs(outputs).max())[1]
        return np.asarray(np.ldexp(outputs, -exponent).reshape(self.samples, self.runs_per_sample))

    def _estimates(self, blocks: Floats, second_order: bool) -> dict[str, Any]:
        """SALib's indices. Its own bootstrap cannot be turned off, so it gets the fewest resamples."""
        from SALib.analyze import sobol as analysis  # slow to import, and not every study needs it

        found = analysis.analyze(
            salib_problem(self.factors),
            blocks.ravel(),
            calc_second_order=second_order,
            num_resamples=2,
            seed=self._salib_seed,
        )
        bootstrap = Bootstrap(blocks, len(self.factors), self._salib_seed)
        if second_order:
            return {"S2": found["S2"], "S2_conf": bootstrap.second_order()}
        margins = {"S1_conf": bootstrap.first_order(), "ST_conf": bootstrap.total()}
        return {"S1": found["S1"], "ST": found["ST"]} | margins

    def _indices(self, blocks: Floats) -> pd.DataFrame:
        frame = pd.DataFrame({"parameter": [*self.factors, DUMMY]})
        if reason := _undefined(blocks):
            return frame.reindex(columns=["parameter", *INDEX_COLUMNS]).assign(note=reason)
        first_order_runs = [*range(len(self.factors) + 1), -1]
        found, dummy = self._estimates(blocks[:, first_order_runs], False), self._dummy(blocks)
        for index in ("S1", "ST"):
            value, margin = (np.append(found[key], dummy[key]) for key in (index, f"{index}_conf"))
            frame[index], frame[f"{index}_low"], frame[f"{index}_high"] = (
                value,
                value - margin,
                value + margin,
            )
        return frame.assign(note="")

    def _dummy(self, blocks: Floats) -> dict[str, float]:
        """The indices of a parameter that does nothing (Khorashadi Zadeh et al. 2017). They take no runs.

        The first-order index is the covariance of the two independent samples. The total index squares the
        change that a factor makes, so it is exactly 0 at every N: chance cannot raise it.
        """
        both = blocks[:, [0, -1]]
        products = ((both - both.mean()) / (both.std() or 1.0)).prod(axis=1)
        draws = np.random.default_rng(self.seed).integers(len(products), size=(RESAMPLES, len(products)))
        margin = ndtri(0.5 + CONFIDENCE / 2.0) * products[draws].mean(axis=1).std(ddof=1)
        return {"S1": products.mean(), "S1_conf": margin, "ST": 0.0, "ST_conf": 0.0}

    def _pairs(self, blocks: Floats) -> pd.DataFrame:
        rows = []
        if self.second_order and not _undefined(blocks):
            found = self._estimates(blocks, True)
            for (i, first), (j, second) in itertools.combinations(enumerate(self.factors), 2):
                value, margin = found["S2"][i, j], found["S2_conf"][i, j]
                rows.append((first, second, value, value - margin, value + margin))
        pairs = pd.DataFrame(rows, columns=["parameter", "other", *PAIR_COLUMNS])
        return pairs.astype(dict.fromkeys(PAIR_COLUMNS, float))


def _undefined(blocks: Floats) -> str:
    """The variance is that of the two independent samples, so it is they that must vary."""
    return why_undefined(blocks) or why_undefined(blocks[:, [0, -1]])
