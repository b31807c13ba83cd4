"""What the estimators have in common."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtri

from calibra.arrays import Floats

RESAMPLES = 200
CONFIDENCE = 0.95
ROUND_OFF = 1e-12


def salib_problem(groups: Sequence[str]) -> dict[str, Any]:
    """The unit cube, with the factor that each of its columns belongs to."""
    names = [f"x{column}" for column in range(len(groups))]
    bounds = [[0.0, 1.0]] * len(names)
    return {"num_vars": len(names), "names": names, "bounds": bounds, "groups": list(groups)}


def z_of_quantiles(quantiles: Floats) -> Floats:
    return np.asarray(ndtri(np.clip(quantiles, 1e-12, 1.0 - 1e-12)))


def why_undefined(outputs: Floats) -> str:
    """SALib would give zeros for the first of these, and rank the round-off in the second."""
    if not np.isfinite(outputs).all():
        return f"undefined: the output has no value in {(~np.isfinite(outputs)).sum()} runs"
    if np.ptp(outputs) <= ROUND_OFF * np.abs(outputs).max():
        return "undefined: the output does not vary"
    return ""
