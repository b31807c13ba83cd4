"""Silicate in one slab, fed by opal that never runs out (derived from the symbols of Smits 1994)."""

from typing import NamedTuple

from calibra.lanes import Real, kernel
from calibra_lakes.lake.chemistry import warmed
from calibra_lakes.switch.nitrogen import pore_volumes
from calibra_lakes.switch.parameters import Parameters, SilicateParameters
from calibra_lakes.switch.rates import Rates
from calibra_lakes.switch.state import sum_of
from calibra_lakes.switch.transport import exchanged, surface


class SilicateStep(NamedTuple):
    """The pore concentration (g/m³) after a step, and the g/m² that moved in it."""

    pores: Real
    returned: Real
    seeped: Real
    """In at one face, less out at the other."""
    dissolved: Real


@kernel
def pore_water(p: Parameters) -> Real:
    """m³/m² in the whole column."""
    return sum_of(pore_volumes(p, 0.0))


@kernel
def opal_rate(q: SilicateParameters, temperature: float, step: float) -> Real:
    return step * q.opal_dissolution * warmed(q.opal_dissolution_theta, temperature)


@kernel
def step_silicate(
    pores: Real,
    p: Parameters,
    q: SilicateParameters,
    rates: Rates,
    opal: Real,
    in_water: Real,
    settling: Real,
) -> SilicateStep:
    """`opal` is the `opal_rate`, and `settling` the g/m²/d that detritus on the bed releases."""
    volume, depth = pore_water(p), p.upper_thickness + p.lower_thickness
    dispersion = 2.0 * volume * rates.irrigation * q.silicate_diffusivity / (depth * (p.water_film + depth))
    top = surface(dispersion, rates, in_water, 0.0)
    welled_up, dissolving = rates.upwelling * pores, opal * volume
    gains = settling * rates.step + top.supply + welled_up + dissolving * q.silicate_saturation
    new = (volume * pores + gains) / (volume + top.drain + rates.infiltration + dissolving)
    exchange = exchanged(top, new, in_water, 0.0)
    seeped = exchange.infiltrated + welled_up - rates.infiltration * new
    return SilicateStep(new, exchange.returned, seeped, dissolving * (q.silicate_saturation - new))
