"""What temperature and season make of the parameters, over one time step."""

import math
from typing import NamedTuple

from calibra.lanes import Real, cos, kernel, maximum, minimum
from calibra_lakes.lake.chemistry import warmed
from calibra_lakes.switch.parameters import Parameters

YEAR = 365.0  # d


class Rates(NamedTuple):
    """Each is already multiplied by the step, so first-order rates have no unit."""

    step: float
    """d."""
    incorporation: Real
    surface_decay: Real
    upper_decay: Real
    lower_decay: Real
    nitrification: Real
    denitrification: Real
    precipitation: Real
    vivianite_dissolution: Real
    irrigation: Real
    """d: times a molecular diffusivity, it gives the dispersion of one step in m²."""
    bioturbation: Real
    """m²."""
    infiltration: Real
    """m of water that seeps downward."""
    upwelling: Real
    """m of water that seeps upward."""
    erosion: Real
    """m of the upper layer."""
    upper_burial: Real
    """m of the upper layer (Fb3)."""
    lower_burial: Real
    """m of the more compact lower layer (Fb4)."""
    reduced_escape: Real
    """A share, and so not multiplied by the step."""


@kernel
def season(days_from_peak: Real) -> Real:
    return cos(days_from_peak * (2.0 * math.pi / YEAR))


@kernel
def rates_at(p: Parameters, temperature: Real, day_of_year: float, step: float) -> Rates:
    """The temperature is in °C, and the day counts from 0 at the start of 1 January."""
    wave = season(day_of_year - p.activity_peak)
    decay = step * warmed(p.bed_decay_theta, temperature)
    return Rates(
        step,
        p.incorporation * decay,
        p.surface_decay * decay,
        p.upper_decay * decay,
        p.lower_decay * decay,
        step * p.pore_nitrification * warmed(p.pore_nitrification_theta, temperature),
        step * p.pore_denitrification * warmed(p.pore_denitrification_theta, temperature),
        step * p.mineral_precipitation * warmed(p.mineral_precipitation_theta, temperature),
        step * p.vivianite_dissolution * warmed(p.vivianite_dissolution_theta, temperature),
        step * (1.0 + (p.irrigation - 1.0) * (1.0 + p.irrigation_swing * wave)),
        step * p.bioturbation * (1.0 + p.bioturbation_swing * wave),
        step * maximum(-p.seepage, 0.0),
        step * maximum(p.seepage, 0.0),
        step * p.erosion,
        step * p.accretion,
        step * p.accretion * (1.0 - p.upper_porosity) / (1.0 - p.lower_porosity),
        minimum(p.reduced_escape * (1.0 + p.reduced_escape_swing * wave), 1.0),
    )
