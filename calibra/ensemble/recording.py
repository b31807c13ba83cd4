"""How a compiled model answers a request."""

from calibra.ensemble.request import Probes
from calibra.lanes import Real, Reals, kernel, maximum, where


@kernel
def accumulated(held: Real, weighted: Real, peak: bool) -> Real:
    """A slot's value after one more reading. A NaN stays in the slot."""
    return where(peak, where(weighted == weighted, maximum(held, weighted), weighted), held + weighted)


@kernel
def record(slots: Reals, probes: Probes, index: int, reading: Real) -> None:
    """Adds the reading that probe `index` asked for to its slot."""
    slot = probes.slot[index]
    slots[slot] = accumulated(slots[slot], probes.weight[index] * reading, probes.peak[index])
