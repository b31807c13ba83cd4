"""Laws and ratios that several models share."""

from calibra.lanes import Real, exp, kernel, log, power, sqrt, where
from calibra_lakes.lake.air import KELVIN

O2_PER_C = 32.0 / 12.0  # g/g, in photosynthesis and respiration
O2_PER_C_OF_PERS = 2.667  # the same, as BIOLA has it. The onset of anoxia feels even this difference.
C_PER_N_DENITRIFIED = 1.071  # g/g
O2_PER_N_NITRIFIED = 64.0 / 14.0  # g/g


@kernel
def warmed(theta: Real, temperature: Real) -> Real:
    """The factor θ^(T − 20) on a rate that holds at 20 °C."""
    return power(theta, temperature - 20.0)


@kernel
def saturation(amount: Real, half: Real) -> Real:
    """Monod's curve, from 0 to 1."""
    return amount / (half + amount)


@kernel
def langmuir(total: Real, water: Real, capacity: Real, half_saturation: Real) -> Real:
    """The c (g/m³) for which water·c + capacity·c/(half_saturation + c) = total, without cancellation."""
    b = total - water * half_saturation - capacity
    root = sqrt(b * b + 4.0 * total * water * half_saturation)
    return where(b < 0.0, 2.0 * total * half_saturation, b + root) / where(b < 0.0, root - b, 2.0 * water)


def weiss(temperature: Real) -> Real:
    """Oxygen saturation in g/m³ of fresh water at sea level, from °C, as BIOLA has it (Weiss 1970)."""
    k = temperature + KELVIN
    return 1.429 * exp(-173.4292 + 24963.39 / k + 143.3483 * log(0.01 * k) - 0.218492 * k)


def benson_krause(temperature: Real) -> Real:
    """The same as LOWQM has it, from EUTRO5. It is up to 0.3 % higher."""
    x = 1.0 / (temperature + KELVIN)
    return exp(-139.34411 + x * (1.575701e5 + x * (-6.642308e7 + x * (1.2438e10 - x * 8.621949e11))))
