"""Least squares, with each combination of parameters as uncertain as errors that repeat each other leave it.

A model is always somewhat wrong. A likelihood with correlated errors then chases the wiggles and lets the
level go, while least squares fits the level but claims too much. So the errors are weighed down, by their
real variance, along each direction in which parameters can move them. For a linear model that leaves the fit
of least squares, and gives it the sandwich covariance (White 1980). It is still a likelihood, so every method
can use it.
"""

from dataclasses import dataclass

import numpy as np

from calibra.arrays import Floats
from calibra.calibration.error_covariance import Cells, projected_covariance

_LEAST_PULL = 0.3  # sds of the errors for one sd of the prior. Weaker directions inform nothing.
_FEWEST_COUNTED = 30.0  # samples, so that the errors' own sd stays known


@dataclass(frozen=True)
class Sandwich:
    directions: Floats
    """Samples × directions, orthonormal."""
    variances: Floats
    """Of the errors along each, over that of independent errors."""
    weight: float
    """What the errors count for in all other directions."""

    @classmethod
    def even(cls, samples: int, weight: float) -> "Sandwich":
        return cls(np.empty((samples, 0)), np.empty(0), weight)

    @classmethod
    def fitted_to(cls, cells: Cells, errors: Floats, slopes: Floats, covariance: Floats) -> "Sandwich":
        """`slopes` is samples × parameters. `covariance` is the parameters' without this variable."""
        axes, pulls, _ = np.linalg.svd(slopes, full_matrices=False)
        if not (informed := axes[:, pulls > _LEAST_PULL]).size:
            return cls.even(len(errors), 1.0)
        freedom = slopes @ np.linalg.cholesky(covariance)
        variances, turned = np.linalg.eigh(projected_covariance(cells, errors, freedom, informed))
        variances = np.maximum(variances, 1.0)
        weight = max(float(np.exp(-np.log(variances).mean())), min(_FEWEST_COUNTED / len(errors), 1.0))
        return cls(informed @ turned, variances, weight)

    @property
    def counted(self) -> float:
        """The samples that count for the errors' sd."""
        samples, directions = self.directions.shape
        return float(directions + self.weight * (samples - directions))

    def weighed(self, errors: Floats) -> Floats:
        """Members × samples."""
        evenly = np.sqrt(self.weight)
        along = errors @ self.directions * (self.variances**-0.5 - evenly)
        return np.asarray(evenly * errors + along @ self.directions.T)
