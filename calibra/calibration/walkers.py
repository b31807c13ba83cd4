"""One ensemble of walkers. Its whole state is a value, so a task can advance it on any worker."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Self

import emcee
import numpy as np

from calibra.arrays import Floats
from calibra.calibration.density import Density
from calibra.calibration.moves import HALVES, MixtureMove, Tuning, mixture
from calibra.calibration.proposals import ProposalMixture, StudentT
from calibra.calibration.search import Optimum

PLACING_ATTEMPTS = 6


def _typical_drop(dimensions: int) -> float:
    """How far below the peak's log density a draw from a normal posterior may well lie."""
    return float(dimensions / 2.0 + 4.0 * np.sqrt(dimensions / 2.0) + 2.0)


@dataclass(frozen=True)
class Walkers:
    z: Floats
    log_density: Floats
    proposals: tuple[ProposalMixture, ProposalMixture]
    random_state: Any
    tuning: Tuning = dataclasses.field(default_factory=Tuning)

    @classmethod
    def around(
        cls, optimum: Optimum, population: Floats, count: int, density: Density, rng: np.random.Generator
    ) -> Self:
        """Scattered about the optimum, and about the search's last members where these fit as well."""
        shape = StudentT.of(optimum.z, optimum.covariance)
        lowest = optimum.log_density - _typical_drop(len(optimum.z))
        centres = np.tile(optimum.z, (count, 1))
        rivals = population[density(population) > lowest][: count // 2]
        centres[: len(rivals)] = rivals

        offsets = rng.standard_normal(centres.shape) @ shape.root.T
        z, log_density = centres + offsets, np.full(count, -np.inf)
        for _ in range(PLACING_ATTEMPTS):
            if not (astray := ~(log_density > lowest)).any():
                break
            z[astray] = centres[astray] + offsets[astray]
            log_density[astray] = density(z[astray])
            offsets *= 0.25
        failed = ~np.isfinite(log_density)
        z[failed], log_density[failed] = optimum.z, optimum.log_density
        # emcee ignores an integer seed; it takes the state of a legacy generator.
        state = np.random.RandomState(rng.integers(2**32)).get_state()
        return cls(z, log_density, (ProposalMixture(shape, shape),) * 2, state)

    def advanced(self, density: Density, steps: int, thin: int = 1) -> tuple["Walkers", Floats, Floats]:
        """The walkers after steps·thin moves, the path (steps × walkers × unknowns), and its log density."""
        move = MixtureMove(self.proposals, self.tuning)
        sampler = emcee.EnsembleSampler(*self.z.shape, density, moves=mixture(move), vectorize=True)
        start = emcee.State(self.z, self.log_density, random_state=self.random_state, copy=True)
        end = sampler.run_mcmc(start, steps, thin_by=thin, skip_initial_state_check=True)
        walkers = Walkers(end.coords, end.log_prob, self.proposals, end.random_state, move.tuning)
        return walkers, sampler.get_chain(), sampler.get_log_prob()

    def regrouped(self, path: Floats, log_density: Floats) -> "Walkers":
        """For the warm-up only: stragglers move to where others have been, and the proposal is refitted."""
        level = log_density.mean(axis=0)
        astray = level < np.median(level) - _typical_drop(path.shape[-1])
        z, current = self.z.copy(), self.log_density.copy()
        hosts = np.flatnonzero(~astray)[: astray.sum()]
        z[astray], current[astray] = path[0, hosts], log_density[0, hosts]
        path, log_density = path.copy(), log_density.copy()
        path[:, astray], log_density[:, astray] = path[:, hosts], log_density[:, hosts]
        tuning = dataclasses.replace(self.tuning, moves_made=0)
        return Walkers(z, current, self.proposals, self.random_state, tuning).refitted(path, log_density)

    def refitted(self, path: Floats, log_density: Floats) -> "Walkers":
        """Each half of the walkers gets the proposal of the other half's path.

        A proposal fitted to a walker's own path overrates where that walker has been, and so drives it out
        of the tails. The posterior then comes out too narrow, and the chain looks converged.
        """
        of_even, of_odd = (ProposalMixture.fitted_to(path[:, half], log_density[:, half]) for half in HALVES)
        return dataclasses.replace(self, proposals=(of_odd, of_even))

    @property
    def log_mass(self) -> float:
        """Up to a constant, the probability in the mode that the walkers occupy: height times width."""
        width = np.mean([proposal.body.log_volume for proposal in self.proposals])
        return float(np.median(self.log_density) + width)
