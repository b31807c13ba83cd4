"""Smooth curves over the year and over depth, and the same with each year left out in turn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from calibra.arrays import Floats

_DAYS, _MOST_DEPTHS = 366, 40
WIDTHS = tuple((days, share) for days in (12.0, 25.0, 50.0, 150.0) for share in (0.02, 0.12))
"""The sds of the kernels that are tried: in days, and as a share of the range of depths."""
# Far from all samples the curve falls back to their mean, and not to whichever lies nearest.
_PULL_TO_MEAN = 1e-4


@dataclass(frozen=True)
class Seasons:
    """One series' samples, by year, day of the year and class of depth."""

    year: NDArray[np.intp]
    day: NDArray[np.intp]
    level: NDArray[np.intp]
    levels: Floats
    """From 0 to 1."""
    weights: Floats
    """0 for a sample that must not be learnt from. Those of one day and class share a weight of 1."""

    @classmethod
    def of(cls, dates: pd.Series, depths: pd.Series, known: NDArray[np.bool_]) -> "Seasons":
        depth = depths.fillna(0.0).to_numpy(np.float64)
        levels = np.unique(depth[known])
        if len(levels) > _MOST_DEPTHS:
            levels = np.linspace(levels[0], levels[-1], _MOST_DEPTHS)
        level = np.searchsorted((levels[1:] + levels[:-1]) / 2, depth)
        year, day = pd.factorize(dates.dt.year)[0], dates.dt.day_of_year.to_numpy(np.intp) - 1
        visit = np.unique((year * _DAYS + day) * len(levels) + level, return_inverse=True)[1]
        weights = known / np.maximum(np.bincount(visit, known)[visit], 1.0)
        return cls(year, day, level, (levels - levels[0]) / (np.ptp(levels) or 1.0), weights)

    @property
    def known_years(self) -> int:
        return len(np.unique(self.year[self.weights > 0]))

    def curve(self, values: Floats, width: tuple[float, float], *, own_year: bool = True) -> Floats:
        """At every sample. Without `own_year`, each is judged from the other years alone."""
        sums = np.zeros((2, self.year.max() + 1, _DAYS, len(self.levels)))
        for row, summed in enumerate((self.weights * np.where(self.weights > 0, values, 0.0), self.weights)):
            np.add.at(sums[row], (self.year, self.day, self.level), summed)
        apart = np.abs(np.arange(_DAYS)[:, None] - np.arange(_DAYS))
        by_day = np.exp(-0.5 * (np.minimum(apart, _DAYS - apart) / width[0]) ** 2)
        by_depth = np.exp(-0.5 * ((self.levels[:, None] - self.levels) / width[1]) ** 2)
        total = sums.sum(axis=1, keepdims=True)
        sums, year = (total, 0) if own_year else (total - sums, self.year)
        at_depth = sums.sum(axis=2, keepdims=True) @ (by_depth + _PULL_TO_MEAN)
        smooth = by_day @ sums @ by_depth + _PULL_TO_MEAN * at_depth / np.maximum(at_depth[1], 1e-300)
        weighted, weight = smooth[:, year, self.day, self.level]
        return np.asarray(weighted / np.where(weight > 0, weight, np.nan))

    def mean_square(self, errors: Floats) -> float:
        return float(np.average(np.where(self.weights > 0, errors, 0.0) ** 2, weights=self.weights))

    def best_width(self, values: Floats) -> tuple[float, float]:
        """That which foretells each year best from the others."""
        if self.known_years < 2:
            return WIDTHS[2]
        return min(
            WIDTHS, key=lambda width: self.mean_square(values - self.curve(values, width, own_year=False))
        )
