"""The aerobic layer and the oxygen demand (Smits 1994, eqs. 2.1–2.5)."""

from typing import NamedTuple

from calibra.lanes import Real, kernel, maximum, minimum, sqrt, where
from calibra_lakes.lake.chemistry import O2_PER_N_NITRIFIED
from calibra_lakes.switch.nitrogen import Nitrifying
from calibra_lakes.switch.parameters import Parameters
from calibra_lakes.switch.rates import Rates
from calibra_lakes.switch.state import Slabs

DEEPEST_SHARE = 0.9  # of the upper layer that can be oxidised, so that a reduced slab always remains
TRACE = 1e-30  # g/m²; with no demand at all, oxygen reaches as deep as it may


class Demand(NamedTuple):
    """The oxygen that decay takes in a step is `fixed` + `per_depth` × the aerobic depth."""

    fixed: Real
    """g/m²."""
    per_depth: Real
    """g/m³."""


@kernel
def decay_demand(p: Parameters, rates: Rates, carbon: Slabs) -> Demand:
    """From the carbon mineralised. Of the demand below the aerobic layer, a share is never met."""
    escape = rates.reduced_escape
    return Demand(
        p.oxygen_per_carbon * (carbon.top + (1.0 - escape) * (carbon.middle + carbon.bottom)),
        p.oxygen_per_carbon * escape * carbon.middle / p.upper_thickness,
    )


@kernel
def within_upper_layer(p: Parameters, depth: Real, least: Real) -> Real:
    return minimum(maximum(depth, least), DEEPEST_SHARE * p.upper_thickness)


@kernel
def aerobic_depth(
    p: Parameters, rates: Rates, oxygen: Real, demand: Demand, nitrifying: Nitrifying, old_depth: Real
) -> Real:
    """m. Eq. 2.1 says depth × demand = supply, which is a quadratic."""
    supply = 2.0 * p.upper_porosity * rates.irrigation * p.oxygen_diffusivity * p.interface_oxygen
    supply *= maximum(oxygen, 0.0)
    fixed, per_depth = demand.fixed, demand.per_depth + O2_PER_N_NITRIFIED * nitrifying.within
    # A layer that deepens meets more ammonium. Unless it counts on that, it overshoots at every step.
    deepens = old_depth * (fixed + per_depth * old_depth) < supply
    further = where(deepens, O2_PER_N_NITRIFIED * nitrifying.further, 0.0)
    fixed, per_depth = fixed - further * old_depth, per_depth + further
    root = sqrt(fixed * fixed + 4.0 * per_depth * supply)
    return within_upper_layer(p, 2.0 * supply / (fixed + root + TRACE), p.least_aerobic_depth)


@kernel
def oxygen_used(demand: Demand, aerobic: Real, nitrified: Real) -> Real:
    """g/m². The demand goes on in anoxic water, where it stands for the reduced substances set free."""
    return demand.fixed + demand.per_depth * aerobic + O2_PER_N_NITRIFIED * nitrified
