"""The proposals that move the walkers."""

from dataclasses import dataclass
from typing import Any

import emcee
import numpy as np

from calibra.arrays import Floats
from calibra.calibration.proposals import ProposalMixture

_WANTED_ACCEPTANCE = 0.35
HALVES = (slice(0, None, 2), slice(1, None, 2))


@dataclass(frozen=True)
class Tuning:
    """It fades with `moves_made`, so that the chain keeps the right limit."""

    stride: float = 0.5
    jump_acceptance: float = 0.1
    moves_made: int = 0

    @property
    def jump_share(self) -> float:
        return float(np.clip(3.0 * self.jump_acceptance, 0.05, 0.7))

    def after(self, accepted: np.ndarray, jumped: np.ndarray) -> "Tuning":
        gain, stride, acceptance = 1.0 / np.sqrt(self.moves_made + 4), self.stride, self.jump_acceptance
        if not jumped.all():
            stride *= np.exp(2.0 * gain * (accepted[~jumped].mean() - _WANTED_ACCEPTANCE))
        if jumped.any():
            acceptance += gain * (accepted[jumped].mean() - acceptance)
        return Tuning(float(np.clip(stride, 0.01, 1.0)), float(acceptance), self.moves_made + 1)


class MixtureMove(emcee.moves.MHMove):  # type: ignore[misc]
    """Each walker either jumps to an independent draw from its proposal, or steps within that one's body.

    The step is the t-preconditioned Crank–Nicolson move (Grumitt et al. 2024), which leaves the body
    invariant in any dimension. Where the proposal is poor, jumps grow rare and the steps short.
    """

    def __init__(self, proposals: tuple[ProposalMixture, ProposalMixture], tuning: Tuning) -> None:
        """The proposals are for the even and the odd walkers."""
        super().__init__(self._proposal)
        self._proposals, self.tuning = proposals, tuning

    def propose(self, model: Any, state: Any) -> tuple[Any, Any]:
        self._jumping = model.random.random(len(state.coords)) < self.tuning.jump_share
        state, accepted = super().propose(model, state)
        self.tuning = self.tuning.after(accepted, self._jumping)
        return state, accepted

    def _proposal(self, walkers: Floats, random: np.random.RandomState) -> tuple[Floats, Floats]:
        proposed, log_ratio = np.empty_like(walkers), np.empty(len(walkers))
        for half, proposal in zip(HALVES, self._proposals, strict=True):
            proposed[half], log_ratio[half] = _moved(
                walkers[half], self._jumping[half], proposal, self.tuning.stride, random
            )
        return proposed, log_ratio


def _moved(
    walkers: Floats,
    jumping: np.ndarray,
    proposal: ProposalMixture,
    stride: float,
    random: np.random.RandomState,
) -> tuple[Floats, Floats]:
    """The proposals, and the log of how much likelier the way back is."""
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


def mixture(own: MixtureMove) -> list[tuple[Any, float]]:
    """Whole differences let walkers jump between modes. DESnookerMove samples the wrong distribution."""
    return [(own, 0.85), (emcee.moves.DEMove(), 0.1), (emcee.moves.DEMove(gamma0=1.0), 0.05)]
