"""One ensemble of walkers. Its whole state is a value, so a task can advance it on any worker."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import emcee
import numpy as np

from calibra.arrays import Floats
from calibra.calibration.density import Density
from calibra.calibration.hamiltonian import Hamiltonian
from calibra.calibration.modes import BetweenModes, Mode, WithinModes, log_membership
from calibra.calibration.moves import HALVES, MixtureMove
from calibra.calibration.posterior import Posterior
from calibra.calibration.proposals import ProposalMixture, StudentT
from calibra.calibration.search import Optimum
from calibra.calibration.training import Recorder, Training, typical_drop

_PLACING_ATTEMPTS = 5
_FEWEST_FOR_A_SURROGATE = 4  # unknowns. With fewer, the mixture's independent draws cannot be beaten.
_DRAWS_FOR_THE_MASS = 2000


def placing_runs(walkers: int, unknowns: int) -> int:
    return max(walkers, 4 * unknowns) + _PLACING_ATTEMPTS * walkers


@dataclass(frozen=True)
class Walkers:
    z: Floats
    log_density: Floats
    modes: tuple[Mode, ...]
    random_state: Any
    training: Training | None = None
    """Only while there is one mode."""

    @classmethod
    def around(cls, optimum: Optimum, count: int, seed: np.random.SeedSequence, density: Density) -> Self:
        rng, size = np.random.default_rng(seed), len(optimum.z)
        shape, lowest = StudentT.of(optimum.z, optimum.covariance), optimum.log_density - typical_drop(size)
        offsets = rng.standard_normal((max(count, 4 * size), size)) @ shape.root.T
        offsets[count:] *= rng.uniform(0.1, 1.0, (len(offsets) - count, 1))
        training = Training.probed(optimum.z + offsets, density)
        z, log_density, offsets = (
            optimum.z + offsets[:count],
            training.rows[:count, size].copy(),
            offsets[:count],
        )
        recorder = Recorder(density, training.basis, 1)
        for _ in range(_PLACING_ATTEMPTS):
            if (astray := ~(log_density > lowest)).any():
                offsets = 0.3 * offsets
                z[astray] = optimum.z + offsets[astray]
                log_density[astray] = recorder(z[astray])
        failed = ~np.isfinite(log_density)
        z[failed], log_density[failed] = optimum.z, optimum.log_density
        # emcee ignores an integer seed; it takes the state of a legacy generator.
        state = np.random.RandomState(rng.integers(2**32)).get_state()
        mode = Mode(shape, MixtureMove((ProposalMixture(shape, shape),) * 2))
        kept = training.with_more(recorder.rows) if size >= _FEWEST_FOR_A_SURROGATE else None
        walkers = cls(z, log_density, (mode,), state, kept)
        walkers._retrain(density.posterior)
        return walkers

    @classmethod
    def joined(cls, parts: Sequence["Walkers"], *, apart: bool) -> "Walkers":
        """Equally many from each. Unless they are `apart`, the moves are those of the first."""
        first, source = parts[0], [row // 2 % len(parts) for row in range(len(parts[0].z))]
        z = np.array([parts[part].z[row] for row, part in enumerate(source)])
        heights = np.array([parts[part].log_density[row] for row, part in enumerate(source)])
        if apart and len(parts) > 1:
            return cls(z, heights, tuple(part.modes[0] for part in parts), first.random_state)
        return replace(first, z=z, log_density=heights)

    def advanced(self, density: Density, steps: int, thin: int = 1) -> tuple["Walkers", Floats, Floats]:
        """The walkers after steps·thin moves, the path (steps × walkers × unknowns), and its log density."""
        modes, training, recorder = copy.deepcopy(self.modes), self.training, None
        if training:
            recorder = Recorder(
                density, training.basis, math.ceil(steps * thin * len(self.z) / (0.5 * training.capacity))
            )
        moves = [(WithinModes(modes), 0.85), *([(BetweenModes(modes), 0.2)] if len(modes) > 1 else [])]
        if len(self.z) >= 2 * self.z.shape[1]:  # with fewer walkers, their differences span too little
            moves.append((emcee.moves.DEMove(), 0.1))
        sampler = emcee.EnsembleSampler(*self.z.shape, recorder or density, moves=moves, vectorize=True)
        start = emcee.State(self.z, self.log_density, random_state=self.random_state, copy=True)
        end = sampler.run_mcmc(start, steps, thin_by=thin, skip_initial_state_check=True)
        training = training.with_more(recorder.rows) if training and recorder else None
        walkers = Walkers(end.coords, end.log_prob, modes, end.random_state, training)
        return walkers, sampler.get_chain(), sampler.get_log_prob()

    def regrouped(self, path: Floats, log_density: Floats, posterior: Posterior) -> "Walkers":
        """For the warm-up only: stragglers move to where others have been, and the moves are fitted anew."""
        level = log_density.mean(axis=0)
        astray = level < np.median(level) - typical_drop(path.shape[-1])
        hosts = np.flatnonzero(~astray)[: astray.sum()]
        z, current, path, log_density = (
            self.z.copy(),
            self.log_density.copy(),
            path.copy(),
            log_density.copy(),
        )
        z[astray], current[astray] = path[0, hosts], log_density[0, hosts]
        path[:, astray], log_density[:, astray] = path[:, hosts], log_density[:, hosts]
        walkers = replace(self, z=z, log_density=current).refitted(path, log_density, posterior)
        for move in (walkers.modes[0].mixture, walkers.modes[0].hamiltonian):
            if move:
                move.moves_made = 0
        return walkers

    def refitted(self, path: Floats, log_density: Floats, posterior: Posterior) -> "Walkers":
        """Each half of the walkers gets the proposal of the other half's path.

        A proposal fitted to a walker's own path overrates where that walker has been, and so drives it out
        of the tails. The posterior then comes out too narrow, and the chain looks converged.
        """
        walkers, draws = replace(self, modes=copy.deepcopy(self.modes)), path.reshape(log_density.size, -1)
        labels = log_membership(self.modes, draws).argmax(axis=1)
        for label, mode in enumerate(walkers.modes):
            if len(self.modes) == 1 or len(np.unique(draws[labels == label, 0])) > 50 * draws.shape[1]:
                mode.shape = StudentT.fitted_to(draws[labels == label])
            mode.favour_the_faster_move()
        if len(self.modes) == 1:
            mode = walkers.modes[0]
            bent = mode.hamiltonian is None or mode.hamiltonian_share < 0.8 or draws.shape[1] <= 12
            even, odd = (
                ProposalMixture.fitted_to(path[:, half], log_density[:, half], bent) for half in HALVES
            )
            mode.mixture.proposals = odd, even
            walkers._retrain(posterior)
            if mode.hamiltonian:
                mode.hamiltonian.adapt_mass(draws[:: -(len(draws) // _DRAWS_FOR_THE_MASS + 1)])
        return walkers

    def _retrain(self, posterior: Posterior) -> None:
        mode = self.modes[0]
        if self.training and (
            surrogate := self.training.surrogate(posterior, float(np.median(self.log_density)))
        ):
            mode.hamiltonian = mode.hamiltonian or Hamiltonian(surrogate, posterior.prior, mode.shape.root)
            mode.hamiltonian.surrogate = surrogate

    @property
    def log_mass(self) -> float:
        """Up to a constant, the probability in the mode that the walkers occupy: height times width."""
        return float(np.median(self.log_density) + self.modes[0].shape.log_volume)

    def overlaps(self, other: "Walkers") -> bool:
        shapes = self.modes[0].shape, other.modes[0].shape
        variance = sum(np.sum(shape.root**2, axis=1) for shape in shapes)
        return bool(((shapes[0].mean - shapes[1].mean) ** 2 < variance).all())
