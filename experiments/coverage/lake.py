"""A synthetic lake that recovers from a high load, with phosphorus released in summer."""

from typing import Any

import numpy as np
import pandas as pd

DAYS = pd.date_range("2011-01-01", "2016-12-31")
FLUSHING = 0.5  # 1/y
INFLOW_P = 0.08  # mg/L
MAX_DEPTH = 20.0  # m
_CYCLE = 2.0 * np.pi  # 1/y


def total_p(day: Any, depth: Any, settling: Any, release: Any, initial_p: Any, enrichment: Any) -> np.ndarray:
    """Solves dP/dt = flushing·(inflow − P) − settling·P + release·(1 − cos 2πt), in mg/L and years.

    In summer the logarithm of P rises by `enrichment` from the surface to the bottom.
    """
    years, loss = day / 365.25, FLUSHING + settling

    def periodic(t: np.ndarray | float) -> np.ndarray:
        season = (loss * np.cos(_CYCLE * t) + _CYCLE * np.sin(_CYCLE * t)) / (loss**2 + _CYCLE**2)
        return (FLUSHING * INFLOW_P + release) / loss - release * season

    profile = np.exp(enrichment * np.sin(np.pi * years) ** 2 * (depth / MAX_DEPTH - 0.5))
    return (periodic(years) + (initial_p - periodic(0.0)) * np.exp(-loss * years)) * profile
