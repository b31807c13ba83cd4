"""The posterior density over normal scores: the model's unknowns, then the spreads, then the errors'."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import qmc

from calibra.arrays import Floats
from calibra.calibration.keys import CalibrationTables, ErrorKeys
from calibra.calibration.likelihood import ErrorModel
from calibra.ensemble.runner import checked
from calibra.study.load import Study
from calibra.study.observations import request_for
from calibra.study.priors import Prior
from calibra.study.space import Space, Unknown

# The sd among the basins' normal scores. At 1 they are independent; towards 0 they share one value.
_SPREAD = Prior("uniform", 0.02, 1.0)
_STEP = 0.03  # normal scores; long enough to rise above the round-off that turbulence amplifies


@dataclass(frozen=True)
class Carried:
    """An earlier stage's posterior, as a normal prior for some columns."""

    columns: list[int]
    mean: Floats
    root: Floats
    """Times its transpose, the covariance."""


class Posterior:
    def __init__(
        self, study: Study, space: Space, samples: pd.DataFrame, carried: Carried | None = None
    ) -> None:
        self.space, self._carried = space, carried
        request, slots = request_for(samples)
        self.samples = len(samples)
        self.simulate = partial(checked, study.lake.bind(request))
        self.errors = [
            ErrorModel(
                str(name),
                study.unit(str(name)),
                study.keys_of(CalibrationTables).errors.get(str(name), ErrorKeys()),
                part,
            )
            for name, part in samples.assign(slot=slots).groupby("variable")
        ]
        known = carried.columns if carried else []
        self._pools: dict[str, list[int]] = {}
        for column, unknown in enumerate(space.unknowns):
            if unknown.pooled and column not in known:
                self._pools.setdefault(unknown.name, []).append(column)
        spreads = [Unknown(f"{name}_spread", "", _SPREAD, "1") for name in self._pools]
        self.unknowns = (*space.unknowns, *spreads, *(u for model in self.errors for u in model.unknowns))

        self.searched = len(space.unknowns) + len(spreads)
        """The leading columns, which a global search covers."""
        edges = np.cumsum([self.searched, *(len(model.unknowns) for model in self.errors)])
        self.error_columns = [slice(*ends) for ends in pairwise(edges)]
        special = {*known, *(column for columns in self._pools.values() for column in columns)}
        self._independent = [column for column in range(len(self.unknowns)) if column not in special]

    @property
    def discounted(self) -> bool:
        return any(model.discounted for model in self.errors)

    def discount(self, best: Floats, simulate: Callable[[Floats], Floats]) -> Floats:
        """Sets the discounted variables' weights at the best fit, and gives a rough posterior covariance.

        `simulate` takes rows of scores, 2n + 1 of them for n unknowns.
        """
        axes = np.eye(len(best))
        z = best + _STEP * np.vstack([np.zeros(len(best)), axes, -axes])
        simulated, precision = simulate(z), axes
        for model, columns in zip(self.errors, self.error_columns, strict=True):
            linearised = model.linearised(simulated, z[:, columns], _STEP)
            if model.discounted:
                model.weight = linearised.weight(len(self.space.unknowns))
            precision = precision + (model.weight or 1.0) * linearised.information
        return np.linalg.inv(precision).astype(np.float64)

    def log_prior(self, z: Floats) -> Floats:
        total: Floats = -0.5 * np.sum(z[:, self._independent] ** 2, axis=1)
        for index, columns in enumerate(self._pools.values(), len(self.space.unknowns)):
            total += _log_pooled(z[:, columns], _SPREAD.value(z[:, index]))
        if carried := self._carried:
            white = np.linalg.solve(carried.root, (z[:, carried.columns] - carried.mean).T)
            total -= 0.5 * np.sum(white**2, axis=0)
        return total

    def log_likelihood(self, z: Floats, simulated: Floats) -> Floats:
        parts = zip(self.errors, self.error_columns, strict=True)
        terms = [model.log_likelihood(simulated, z[:, columns]) for model, columns in parts]
        return np.asarray(np.sum(terms, axis=0))

    def completed(self, searched: Floats, simulated: Floats) -> Floats:
        """Whole rows of scores, with errors that suit each member."""
        z = np.hstack([searched, *(model.likely_z(simulated) for model in self.errors)])
        return np.asarray(np.nan_to_num(z))

    def spread_over_prior(self, count: int, rng: np.random.Generator) -> Floats:
        """A Latin hypercube over the searched columns."""
        z: Floats = ndtri(qmc.LatinHypercube(self.searched, rng=rng).random(count))
        if carried := self._carried:
            z[:, carried.columns] = carried.mean + z[:, carried.columns] @ carried.root.T
        return z


def _log_pooled(z: Floats, spread: Floats) -> Floats:
    """Basins scatter by `spread` about a common mean, which is integrated out. Each keeps its own prior."""
    basins, within = z.shape[1], spread**2
    between = within + basins * (1.0 - within)
    mean = z.mean(axis=1)
    scatter = np.sum((z - mean[:, np.newaxis]) ** 2, axis=1)
    log_determinant = np.log(between) + (basins - 1) * np.log(within)
    return np.asarray(-0.5 * (basins * mean**2 / between + scatter / within + log_determinant))
