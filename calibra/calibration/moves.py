"""Moves that need no gradient: independent draws from a fitted proposal, and steps within its body."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from calibra.arrays import Floats
from calibra.calibration.proposals import ProposalMixture

_WANTED_ACCEPTANCE = 0.35
HALVES = (slice(0, None, 2), slice(1, None, 2))


@dataclass
class MixtureMove:
    """Each walker either jumps to an independent draw from its proposal, or steps within that one's body.

    The step is the t-preconditioned Crank–Nicolson move (Grumitt et al. 2024), which leaves the body
    invariant in any dimension. Where the proposal is poor, jumps grow rare and the steps short.
    """

    proposals: tuple[ProposalMixture, ProposalMixture]
    """For the even and the odd walkers."""
    stride: float = 0.5
    jump_acceptance: float = 0.1
    moves_made: int = 0
    _jumping: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, bool), repr=False)

    def propose(
        self, z: Floats, halves: NDArray[np.intp], random: np.random.RandomState
    ) -> tuple[Floats, Floats]:
        """The proposals, and the log of how much likelier the way back is."""
        self._jumping = random.random(len(z)) < np.clip(3.0 * self.jump_acceptance, 0.05, 0.7)
        proposed, log_ratio = np.empty_like(z), np.empty(len(z))
        for half, proposal in enumerate(self.proposals):
            if (own := halves == half).any():
                proposed[own], log_ratio[own] = _moved(
                    z[own], self._jumping[own], proposal, self.stride, random
                )
        return proposed, log_ratio

    def learn(self, accepted: NDArray[np.bool_]) -> None:
        """It fades with `moves_made`, so that the chain keeps the right limit."""
        gain, jumped, self.moves_made = 1.0 / np.sqrt(self.moves_made + 4), self._jumping, self.moves_made + 1
        if not jumped.all():
            stride = self.stride * np.exp(2.0 * gain * (accepted[~jumped].mean() - _WANTED_ACCEPTANCE))
            self.stride = float(np.clip(stride, 0.01, 1.0))
        if jumped.any():
            self.jump_acceptance += float(gain * (accepted[jumped].mean() - self.jump_acceptance))


def _moved(
    walkers: Floats,
    jumping: np.ndarray,
    proposal: ProposalMixture,
    stride: float,
    random: np.random.RandomState,
) -> tuple[Floats, Floats]:
    body, outskirts = proposal.body, proposal.outskirts
    straight, before = body.straightened(walkers)
    moved = _stepped(straight, body.freedom, stride, random)
    moved[jumping] = body.standard_draws(jumping.sum(), random)
    proposed = body.placed(moved)
    far = jumping & proposal.from_outskirts(len(walkers), random)
    proposed[far] = outskirts.placed(outskirts.standard_draws(far.sum(), random))

    after = body.log_density(proposed)
    of_jump = proposal.mixed_with_outskirts(before, walkers) - proposal.mixed_with_outskirts(after, proposed)
    return proposed, np.where(jumping, of_jump, before - after)


def _stepped(straight: Floats, freedom: float, longest: float, random: np.random.RandomState) -> Floats:
    count, size = straight.shape
    # Some steps are far shorter, for walkers in places where the proposal is worst.
    stride = longest * random.uniform(0.15, 1.0, (count, 1))
    radius = freedom + np.sum(straight**2, axis=1, keepdims=True)
    scale = np.sqrt(radius / random.chisquare(freedom + size, (count, 1)))
    noise = scale * random.standard_normal((count, size))
    return np.asarray(np.sqrt(1.0 - stride**2) * straight + stride * noise)
