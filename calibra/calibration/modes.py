"""The hills of a posterior, each with its own moves, and emcee's moves within and between them.

A walker belongs to each hill with a probability that depends on its place, and every move allows for that
(Pompe, Holmes and Łatuszyński 2020). So the hills get their right weights.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import emcee
import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax

from calibra.arrays import Floats
from calibra.calibration.hamiltonian import Hamiltonian
from calibra.calibration.moves import MixtureMove
from calibra.calibration.proposals import StudentT

_LEAST_SHARE = 0.1


@dataclass
class Mode:
    shape: StudentT
    mixture: MixtureMove
    hamiltonian: Hamiltonian | None = None
    hamiltonian_share: float = 0.5
    travels: tuple[list[Floats], list[Floats]] = field(default_factory=lambda: ([], []))
    """For each move of the mixture, and each trajectory: the mean squared jump along each unknown."""

    def favour_the_faster_move(self) -> None:
        """Each is judged by the unknowns that it moves least."""
        if all(self.travels):
            variances = np.sum(self.shape.root**2, axis=1)
            slow, fast = (
                1.0 / np.mean(variances / (np.mean(own, axis=0) + 1e-9 * variances)) for own in self.travels
            )
            self.hamiltonian_share = float(
                np.clip(fast**2 / (slow**2 + fast**2), _LEAST_SHARE, 1.0 - _LEAST_SHARE)
            )
            self.travels = ([], [])


def log_membership(modes: Sequence[Mode], z: Floats) -> Floats:
    """Walkers × modes."""
    if len(modes) == 1:
        return np.zeros((len(z), 1))
    return np.asarray(log_softmax(np.column_stack([mode.shape.log_density(z) for mode in modes]), axis=1))


def _drawn(membership: Floats, random: np.random.RandomState) -> NDArray[np.intp]:
    return np.asarray((membership + random.gumbel(size=membership.shape)).argmax(axis=1))


class WithinModes(emcee.moves.MHMove):  # type: ignore[misc]
    def __init__(self, modes: Sequence[Mode]) -> None:
        super().__init__(self._proposal)
        self._modes = modes
        self._made: list[tuple[Mode, MixtureMove | Hamiltonian, NDArray[np.intp]]] = []

    def _proposal(self, z: Floats, random: np.random.RandomState) -> tuple[Floats, Floats]:
        before = log_membership(self._modes, z)
        labels, proposed, log_ratio, self._made = _drawn(before, random), z.copy(), np.zeros(len(z)), []
        for label, mode in enumerate(self._modes):
            guided = random.random() < mode.hamiltonian_share
            move = mode.hamiltonian if guided and mode.hamiltonian else mode.mixture
            if len(own := np.flatnonzero(labels == label)):
                proposed[own], log_ratio[own] = move.propose(z[own], own % 2, random)
                self._made.append((mode, move, own))
        return proposed, log_ratio + (log_membership(self._modes, proposed) - before)[
            np.arange(len(z)), labels
        ]

    def propose(self, model: Any, state: Any) -> tuple[Any, Any]:
        before = state.coords.copy()
        state, accepted = super().propose(model, state)
        for mode, move, own in self._made:
            move.learn(accepted[own])
            mode.travels[move is mode.hamiltonian].append(np.mean((state.coords - before)[own] ** 2, axis=0))
        return state, accepted


class BetweenModes(emcee.moves.MHMove):  # type: ignore[misc]
    """A walker goes to the place on another hill that corresponds to its own."""

    def __init__(self, modes: Sequence[Mode]) -> None:
        super().__init__(self._proposal)
        self._modes = modes
        shapes = [mode.shape for mode in modes]
        self._means, self._volumes = (
            np.array([one.mean for one in shapes]),
            np.array([one.log_volume for one in shapes]),
        )
        self._roots = np.array([one.root @ (one.root / np.linalg.norm(one.root, axis=0)).T for one in shapes])
        self._inverses = np.linalg.inv(self._roots)

    def _proposal(self, z: Floats, random: np.random.RandomState) -> tuple[Floats, Floats]:
        before, rows, count = log_membership(self._modes, z), np.arange(len(z)), len(self._modes)
        source = _drawn(before, random)
        target = (source + random.randint(1, count, len(z))) % count
        white = np.einsum("wij,wj->wi", self._inverses[source], z - self._means[source])
        proposed = self._means[target] + np.einsum("wij,wj->wi", self._roots[target], white)
        belonging = log_membership(self._modes, proposed)[rows, target] - before[rows, source]
        return proposed, belonging + self._volumes[target] - self._volumes[source]
