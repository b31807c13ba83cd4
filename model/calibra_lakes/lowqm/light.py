"""Light in the water, and how it limits growth."""

import math

from calibra.lanes import Real, exp, where

# A rational fit to the integral in `mean_over_day`, good to 2e-5 for every x ≥ 0. Highest power first.
_ABOVE = (0.0001427941238, 0.0006337297094, 0.007217137119, 0.04553334631, 0.1132275099, 1.0)
_BELOW = (0.0002243044143, 0.0009934318642, 0.01130586225, 0.06367661942, 0.2731281626, 0.7498175042, 1.0)


def _polynomial(x: Real, coefficients: tuple[float, ...]) -> Real:
    value = coefficients[0]
    for order in range(1, len(coefficients)):
        value = value * x + coefficients[order]
    return value


def mean_over_day(x: Real) -> Real:
    """The mean of exp(−x·sin πτ) for τ from sunrise (0) to sunset (1)."""
    return _polynomial(x, _ABOVE) / _polynomial(x, _BELOW)


def noon_light(daily_light: float, daylight: float) -> float:
    """The peak of a half sine with the day's total light, both in ly/d. `daylight` is a share of the day."""
    return where(daylight > 0.0, 0.5 * math.pi * daily_light / where(daylight > 0.0, daylight, 1.0), 0.0)


def light_limitation(noon: Real, daylight: float, optical_depth: Real) -> Real:
    """G_I of A15, averaged over the depth and the day. `noon` is relative to the saturating light."""
    at_bottom = noon * exp(-optical_depth)
    return daylight * math.e / optical_depth * (mean_over_day(at_bottom) - mean_over_day(noon))
