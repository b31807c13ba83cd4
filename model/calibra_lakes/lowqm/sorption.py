"""How a substance divides between water and solids."""

from typing import NamedTuple

from calibra.lanes import Real, maximum
from calibra_lakes.lowqm.parameters import Parameters

_KG_PER_L = 1e-6  # in one g/m³
# The boxes have a fixed thickness, so an extreme load of solids could otherwise leave no room for water.
_LEAST_POROSITY = 0.05


def porosity(solids: Real, density: Real) -> Real:
    """The share of a box that is water. Solids in g/m³, their density in kg/L."""
    return maximum(1.0 - solids * (_KG_PER_L / density), _LEAST_POROSITY)


def dissolved_share(partition: Real, solids: Real, porosity: Real) -> Real:
    """fd of A8. The partition coefficient in L/kg, solids in g/m³."""
    return porosity / (porosity + partition * _KG_PER_L * solids)


class Dissolved(NamedTuple):
    """The dissolved shares of the substances that sorb, in one box."""

    inorganic_p: Real
    ammonium: Real
    silica: Real


class Pores(NamedTuple):
    """What follows from the solids in the two sediment layers."""

    per_oxic_porosity: Real
    per_anoxic_porosity: Real
    oxic: Dissolved
    anoxic: Dissolved


def _shares(p_sorption: Real, solids: Real, pores: Real, p: Parameters) -> Dissolved:
    return Dissolved(
        dissolved_share(p_sorption, solids, pores),
        dissolved_share(p.ammonium_sorption, solids, pores),
        dissolved_share(p.silica_sorption, solids, pores),
    )


def dissolved_in_water(solids: Real, p: Parameters) -> Dissolved:
    """Suspended solids take up no volume worth counting."""
    return _shares(p.oxic_p_sorption, solids, 1.0, p)


def pores_between(oxic_solids: Real, anoxic_solids: Real, p: Parameters) -> Pores:
    oxic, anoxic = porosity(oxic_solids, p.solids_density), porosity(anoxic_solids, p.solids_density)
    return Pores(
        per_oxic_porosity=1.0 / oxic,
        per_anoxic_porosity=1.0 / anoxic,
        oxic=_shares(p.oxic_p_sorption, oxic_solids, oxic, p),
        anoxic=_shares(p.anoxic_p_sorption, anoxic_solids, anoxic, p),
    )
