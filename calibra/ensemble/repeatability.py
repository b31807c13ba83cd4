"""Whether a user's model gives the same answer twice, and the same as when results were stored."""

from collections.abc import Sequence

import numpy as np

from calibra.arrays import Floats

_ROUND_OFF = 1e-6  # of an output's largest value; single precision stays below it
_CONSEQUENCE = (
    "Every method takes the model to be deterministic: the noise inflates total sensitivity indices, also of "
    "parameters without any effect, and distorts the posterior. Seed its random numbers anew in every run, "
    "and keep nothing from one run to the next."
)


def repeat_warnings(names: Sequence[str], first: Floats, second: Floats | str) -> list[str]:
    """For two runs with the same values, each … × outputs. Text in place of the second is why it failed."""
    if isinstance(second, str):
        return [f"Two runs with the same values differ: the second failed with: {second}. {_CONSEQUENCE}"]
    both = np.nan_to_num([first, second], posinf=0.0, neginf=0.0).reshape(2, -1, len(names))
    size, gap = np.abs(both).max(axis=(0, 1)), np.abs(both[0] - both[1]).max(axis=0)
    share = np.divide(gap, size, out=np.zeros_like(gap), where=size > 0)
    if share.max() <= _ROUND_OFF:
        return []
    worst = int(share.argmax())
    return [
        f"Two runs with the same values differ, by up to {gap[worst]:.2g} in {names[worst]} "
        f"({100 * share[worst]:.2g} % of its largest value). {_CONSEQUENCE}"
    ]


def signature(values: Floats) -> list[float]:
    """A few numbers that change when a run (… × outputs) does: its size, early and late."""
    rows = np.abs(np.nan_to_num(values, posinf=0.0, neginf=0.0)).reshape(-1, values.shape[-1])
    late = np.linspace(0.0, 1.0, len(rows))[:, np.newaxis]
    means = [(rows / len(rows)).sum(axis=0), (late * rows / len(rows)).sum(axis=0)]
    return [float(f"{mean:.8g}") for mean in np.concatenate(means)]


def agree(one: Sequence[float], other: Sequence[float]) -> bool:
    """An empty signature, as that of a noisy model, contradicts none."""
    if not one or not other:
        return True
    return len(one) == len(other) and np.allclose(one, other, rtol=_ROUND_OFF, atol=0.0)
