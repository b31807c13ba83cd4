"""Inorganic phosphorus: labile (dissolved and adsorbed), stable mineral and vivianite (eqs. 2.21–2.35)."""

from typing import NamedTuple

from calibra.lanes import Real, Reals, kernel, maximum, power, where
from calibra_lakes.lake.chemistry import langmuir
from calibra_lakes.switch.nitrogen import pore_volumes, sources
from calibra_lakes.switch.organic import solid_link
from calibra_lakes.switch.oxygen import within_upper_layer
from calibra_lakes.switch.parameters import Parameters
from calibra_lakes.switch.rates import Rates
from calibra_lakes.switch.sorption import capacities, pore_phosphate, thicknesses
from calibra_lakes.switch.state import (
    COLLAPSED,
    LABILE_P,
    OXIDISED_DEPTH,
    STABLE_P,
    VIVIANITE,
    Slabs,
    Water,
    load,
    plus,
    store,
    times,
)
from calibra_lakes.switch.transport import (
    Exchange,
    Link,
    chained,
    exchanged,
    pore_link,
    shift,
    solve,
    substitute,
    surface,
    swept_share,
)

DISSOLUTION_ORDER = -0.67  # of vivianite, in pore phosphate
LEAST_PHOSPHATE = 1e-3  # g/m³; keeps that power finite


class PhosphateFluxes(NamedTuple):
    """g/m² in a step."""

    exchange: Exchange
    eroded: Real
    buried: Real
    leached: Real
    """Downward through the base of the sediment."""


class Isotherm(NamedTuple):
    """Adsorbed P per m³ of bed, around the present pore concentration c."""

    ratio: Real
    """Adsorbed P over c."""
    slope: Real
    """Its derivative by c."""


@kernel
def move_oxidised_boundary(state: Reals, p: Parameters, reached: Real) -> None:
    """`reached` is the depth (m) to which oxygen and nitrate get."""
    depth = within_upper_layer(p, reached, p.collapse_depth)
    swept = swept_share(state[OXIDISED_DEPTH], depth, p.upper_thickness)
    for pool in (LABILE_P, STABLE_P, VIVIANITE):
        store(state, pool, shift(load(state, pool), swept))
    state[OXIDISED_DEPTH] = depth
    state[COLLAPSED] = where(reached < p.collapse_depth, 1.0, 0.0)


@kernel
def step_phosphate(
    state: Reals, p: Parameters, rates: Rates, water: Water, mineralised: Slabs, settling: Real
) -> PhosphateFluxes:
    """`settling` is the adsorbed P that arrives, in g/m²/d."""
    pores = pore_phosphate(state, p)
    dissolution = rates.vivianite_dissolution * power(maximum(pores.top, LEAST_PHOSPHATE), DISSOLUTION_ORDER)
    stable = _move_mineral(state, STABLE_P, p, rates, 0.0)
    vivianite = _move_mineral(state, VIVIANITE, p, rates, dissolution)
    arriving = settling * rates.step + dissolution * state[VIVIANITE]
    released = plus(sources(p, mineralised, state[OXIDISED_DEPTH]), Slabs(arriving, 0.0, 0.0))
    labile = _step_labile(state, p, rates, water, pores, released)
    return PhosphateFluxes(
        labile.exchange,
        labile.eroded + rates.erosion * (stable.top + vivianite.top),
        labile.buried + rates.lower_burial * (stable.bottom + vivianite.bottom),
        labile.leached,
    )


@kernel
def _upper_mixing(p: Parameters, rates: Rates) -> Real:
    """The transfer of solids by bioturbation, across the base of the oxidised layer."""
    return 2.0 * rates.bioturbation / ((1.0 - p.upper_porosity) * p.upper_thickness)


@kernel
def _move_mineral(state: Reals, pool: int, p: Parameters, rates: Rates, dissolution: Real) -> Slabs:
    """Mixes, buries, erodes and dissolves a mineral. Returns its g per m³ of bed."""
    thickness, mixing = thicknesses(p, state[OXIDISED_DEPTH]), _upper_mixing(p, rates)
    mineral = solve(
        load(state, pool),
        plus(thickness, Slabs(rates.erosion + dissolution * thickness.top, 0.0, rates.lower_burial)),
        Link(mixing + rates.upper_burial, mixing),
        solid_link(p, rates, thickness.middle),
    )
    store(state, pool, times(mineral, thickness))
    return mineral


@kernel
def _isotherm(p: Parameters, capacity: Real, pores: Real) -> Isotherm:
    per_sum = 1.0 / (p.adsorption_half_saturation + pores)
    return Isotherm(capacity * per_sum, capacity * per_sum * per_sum * p.adsorption_half_saturation)


@kernel
def _excess(p: Parameters, pores: Real) -> Real:
    """The share of the pore phosphate that is above saturation."""
    return 1.0 - p.phosphate_saturation / maximum(pores, p.phosphate_saturation)


@kernel
def _precipitating(p: Parameters, rates: Rates, pores: Slabs, volume: Slabs) -> Slabs:
    """The transfers to minerals. Vivianite does not form in the oxidised layer."""
    return Slabs(
        rates.precipitation * volume.top * _excess(p, pores.top) * p.stable_share,
        rates.precipitation * volume.middle * _excess(p, pores.middle),
        rates.precipitation * volume.bottom * _excess(p, pores.bottom),
    )


@kernel
def _add_precipitate(state: Reals, p: Parameters, formed: Slabs) -> None:
    stable, unstable = p.stable_share, 1.0 - p.stable_share
    store(state, STABLE_P, plus(load(state, STABLE_P), times(formed, Slabs(1.0, stable, stable))))
    store(state, VIVIANITE, plus(load(state, VIVIANITE), times(formed, Slabs(0.0, unstable, unstable))))


@kernel
def _labile_links(p: Parameters, rates: Rates, reduced: Real, adsorbed: Slabs) -> tuple[Link, Link]:
    """Dispersion and seepage move the dissolved part, bioturbation the adsorbed part, and burial both.

    `reduced` is the thickness of the middle slab, and `adsorbed` the ratios of the isotherms.
    """
    dispersion = rates.irrigation * p.phosphate_diffusivity
    porosities = p.upper_porosity + p.lower_porosity
    upper = pore_link(2.0 * p.upper_porosity * dispersion / p.upper_thickness, rates)
    lower = pore_link(porosities * dispersion / (reduced + p.lower_thickness), rates)
    mixing, solids = _upper_mixing(p, rates), solid_link(p, rates, reduced)
    buried_water = rates.upper_burial * p.upper_porosity
    return (
        Link(
            upper.down + buried_water + (mixing + rates.upper_burial) * adsorbed.top,
            upper.up + mixing * adsorbed.middle,
        ),
        Link(
            lower.down + buried_water + solids.down * adsorbed.middle, lower.up + solids.up * adsorbed.bottom
        ),
    )


@kernel
def _step_labile(
    state: Reals, p: Parameters, rates: Rates, water: Water, pores: Slabs, released: Slabs
) -> PhosphateFluxes:
    """One implicit step for the pore concentrations, with no iteration.

    The two thick slabs store along the tangent of their isotherm. The oxidised slab can be thin enough to
    empty within a step, so it keeps its whole isotherm, which leaves a quadratic.
    """
    oxidised = state[OXIDISED_DEPTH]
    thickness, volume = thicknesses(p, oxidised), pore_volumes(p, oxidised)
    capacity = capacities(p, oxidised, state[COLLAPSED] > 0.0)
    oxic = _isotherm(p, capacity.top, pores.top)
    reduced = _isotherm(p, capacity.middle, pores.middle)
    deep = _isotherm(p, capacity.bottom, pores.bottom)
    storage = plus(volume, times(thickness, Slabs(0.0, reduced.slope, deep.slope)))
    old = load(state, LABILE_P)
    mobile = Slabs(old.top, storage.middle * pores.middle, storage.bottom * pores.bottom)

    across = 2.0 * p.upper_porosity * rates.irrigation * p.phosphate_diffusivity
    top = surface(across / (p.water_film + oxidised), rates, water.phosphate, water.bed_per_volume)
    eroding = rates.erosion * (p.upper_porosity + oxic.ratio)
    burying = rates.lower_burial * (p.lower_porosity + deep.ratio)
    precipitating = _precipitating(p, rates, pores, volume)
    losses = plus(precipitating, Slabs(top.drain + eroding, 0.0, burying + rates.infiltration))
    welled_up = rates.upwelling * pores.bottom
    mass = plus(plus(mobile, released), Slabs(top.supply, 0.0, welled_up))

    upper, lower = _labile_links(p, rates, thickness.middle, Slabs(oxic.ratio, reduced.ratio, deep.ratio))
    chain = chained(mass, plus(storage, losses), upper, lower)
    available, leaving = mass.top + chain.supply, losses.top + chain.drain
    new = substitute(
        chain,
        langmuir(available, volume.top + leaving, capacity.top * oxidised, p.adsorption_half_saturation),
    )
    state[LABILE_P] = available - leaving * new.top
    state[LABILE_P + 1] = old.middle - mobile.middle + storage.middle * new.middle
    state[LABILE_P + 2] = old.bottom - mobile.bottom + storage.bottom * new.bottom
    _add_precipitate(state, p, times(precipitating, new))
    return PhosphateFluxes(
        exchanged(top, new.top, water.phosphate, water.bed_per_volume),
        eroding * new.top,
        burying * new.bottom,
        rates.infiltration * new.bottom - welled_up,
    )
