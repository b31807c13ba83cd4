"""Hamiltonian trajectories on the surrogate.

The real model accepts or refuses their ends, so draws are exact.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.calibration.joint_prior import JointPrior
from calibra.calibration.surrogate import Surrogate

_MOST_LEAPS = 40
_WANTED_SMOOTHNESS, _WANTED_ACCEPTANCE = 0.8, 0.35
_FURTHEST = 30.0  # in z


def _power(matrix: Floats, exponent: float) -> Floats:
    values, axes = np.linalg.eigh(matrix)
    return np.asarray((axes * np.maximum(values, 1e-14 * values.max()) ** exponent) @ axes.T)


@dataclass
class Hamiltonian:
    surrogate: Surrogate
    prior: JointPrior
    root: Floats
    """Times its transpose, the inverse of the mass matrix."""
    leap: float = 0.1
    duration: float = 0.7
    longest: float = 1.6
    """A quarter of the slowest swing."""
    moves_made: int = 0
    _smoothness: float = field(default=1.0, repr=False)

    def _guide(self, z: Floats) -> tuple[Floats, Floats]:
        value, gradient = self.surrogate(z)
        return value, (gradient + self.prior.gradient(z)) @ self.root

    def adapt_mass(self, draws: Floats) -> None:
        """Halfway between the draws' spread, which a curved ridge inflates, and the ridge's width.

        The old mass counts as a few draws, which carries it while the walkers have seen little.
        """
        white, identity = np.linalg.solve(self.root, draws.T), np.eye(draws.shape[1])
        spread, steepness = (
            0.97 * np.atleast_2d(np.cov(one)) + 0.03 * identity for one in (white, self._guide(draws)[1].T)
        )
        half, inverse_half = _power(steepness, 0.5), _power(steepness, -0.5)
        between = inverse_half @ _power(half @ spread @ half, 0.5) @ inverse_half
        self.root, whitening = self.root @ _power(between, 0.5), _power(between, -0.5)
        self.longest = 1.6 * float(np.sqrt(np.linalg.eigvalsh(whitening @ spread @ whitening).max()))

    def propose(
        self, z: Floats, halves: NDArray[np.intp], random: np.random.RandomState
    ) -> tuple[Floats, Floats]:
        """The ends, and the log of how much likelier the way back is."""
        leaps = int(np.clip(np.ceil(self.duration / self.leap), 1, _MOST_LEAPS))
        # Short leaps get walkers out of the narrowest places.
        leap = min(self.leap, self.duration / leaps) * random.uniform(0.25, 1.25, (len(z), 1))
        start = momentum = random.standard_normal(z.shape)
        with np.errstate(all="ignore"):
            moved, (before, force) = z, self._guide(z)
            for _ in range(leaps):
                momentum = momentum + 0.5 * leap * force
                moved = moved + (leap * momentum) @ self.root.T
                after, force = self._guide(moved)
                momentum = momentum + 0.5 * leap * force
            log_ratio = 0.5 * np.sum(start**2 - momentum**2, axis=1)
            drift = log_ratio + after - before + self.prior.log_density(moved) - self.prior.log_density(z)
            lost = ~(np.isfinite(drift) & (np.abs(moved).max(axis=1) < _FURTHEST))
        self._smoothness = float(np.exp(-np.abs(np.where(lost, np.inf, drift))).mean())
        return np.where(lost[:, None], z, moved), np.where(lost, -np.inf, log_ratio)

    def learn(self, accepted: NDArray[np.bool_]) -> None:
        """It fades with `moves_made`, so that the chain keeps the right limit."""
        gain, self.moves_made = 2.0 / np.sqrt(self.moves_made + 4), self.moves_made + 1
        self.leap = float(
            np.clip(self.leap * np.exp(gain * (self._smoothness - _WANTED_SMOOTHNESS)), 1e-4, 1.0)
        )
        duration = self.duration * np.exp(gain * (accepted.mean() - _WANTED_ACCEPTANCE))
        self.duration = float(np.clip(duration, 1e-3, min(self.longest, _MOST_LEAPS * self.leap)))
