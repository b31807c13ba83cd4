"""Monte Carlo's keys in [sensitivity]."""

from typing import Literal, Self

from pydantic import Field, model_validator

from calibra.sensitivity.common_keys import CommonKeys, SummaryKeys

Sampling = Literal["latin_hypercube", "sobol"]


class BehaviourKeys(SummaryKeys):
    min: float | None = None
    """A behavioural run gives at least this."""
    max: float | None = None
    """A behavioural run gives at most this."""
    basin: str | None = None
    """Left out: it must hold in every basin, or for a score in every basin with samples."""

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("a threshold needs min, max or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) must not be above max ({self.max:g}).")
        return self


class MonteCarloKeys(CommonKeys):
    runs: int = Field(default=4096, ge=8)
    """The number of Monte Carlo runs."""
    sampling: Sampling = "latin_hypercube"
    """Monte Carlo's points."""
    behavioural: tuple[BehaviourKeys, ...] = ()
    """Outputs with a min or a max, all of which a behavioural Monte Carlo run meets."""
