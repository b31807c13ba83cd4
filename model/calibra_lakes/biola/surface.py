"""What passes between the lake and the air, and how far down the waves reach."""

import math

from calibra.lanes import Real, power, sqrt, where

SUPERSATURATION = 1.025
"""Bubbles hold the surface water this far above saturation."""


def wind_transfer(wind: Real) -> Real:
    """The wind's part in gas exchange, cm/h, for a wind in m/s (Pers 2002, eq. 70, after Liss and Merlivat
    1986).
    """
    return where(wind <= 3.6, 0.17 * wind, where(wind <= 13.0, 2.85 * wind - 9.65, 5.9 * wind - 49.3))


def sheltered_transfer(wind: Real) -> Real:
    """The same for small lakes, where convection goes on in a calm (Cole and Caraco 1998)."""
    return 2.07 + 0.215 * power(wind + 1e-9, 1.7)


def reaeration_velocity(transfer: Real, temperature: Real) -> Real:
    """m/d, from `wind_transfer` and a temperature in °C."""
    return 5.9 * transfer / sqrt(1450.0 - 71.0 * temperature + 1.1 * temperature * temperature)


def deposition(yearly: Real) -> Real:
    """g/m²/d, from mg/m²/yr (Pers 2002, eqs 68–69)."""
    return yearly * (1.0 / 365_000.0)


def erosion_share(area: float, mean_depth: float) -> float:
    """The share of a basin's bed that waves erode or move, from m² and m (Ahlkrona 2002, eq. 5)."""
    dynamic_ratio = math.sqrt(area / 1e6) / mean_depth
    # In logarithms, as the power overflows for a small, deep basin.
    return math.exp(min(math.log(0.25 * dynamic_ratio) + 0.061 / dynamic_ratio * math.log(41), 0.0))
