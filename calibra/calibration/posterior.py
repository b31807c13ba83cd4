"""The posterior density over normal scores: the model's unknowns, then the spreads, then the errors'."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.calibration.joint_prior import Carried, JointPrior
from calibra.calibration.keys import CalibrationTables, ErrorKeys
from calibra.calibration.likelihood import ErrorModel
from calibra.ensemble.runner import checked
from calibra.study.load import Study
from calibra.study.observations import request_for
from calibra.study.space import Space

_STEP = 0.03  # normal scores; long enough to rise above the round-off that turbulence amplifies


class Posterior:
    def __init__(
        self, study: Study, space: Space, samples: pd.DataFrame, carried: Carried | None = None
    ) -> None:
        self.space, self.prior = space, JointPrior(space.unknowns, carried)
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
        spreads = self.prior.spreads
        self.unknowns = (*space.unknowns, *spreads, *(u for model in self.errors for u in model.unknowns))

        self.searched = len(space.unknowns) + len(spreads)
        """The leading columns, which a global search covers."""
        edges = np.cumsum([self.searched, *(len(model.unknowns) for model in self.errors)])
        self.error_columns = [slice(*ends) for ends in pairwise(edges)]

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
        return self.prior.log_density(z)

    def log_likelihood(self, z: Floats, simulated: Floats) -> Floats:
        parts = zip(self.errors, self.error_columns, strict=True)
        terms = [model.log_likelihood(simulated, z[:, columns]) for model, columns in parts]
        return np.asarray(np.sum(terms, axis=0))

    def completed(self, searched: Floats, simulated: Floats) -> Floats:
        """Whole rows of scores, with errors that suit each member."""
        z = np.hstack([searched, *(model.likely_z(simulated) for model in self.errors)])
        return np.asarray(np.nan_to_num(z))
