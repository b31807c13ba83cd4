"""One column of sediment as a row of numbers, and what it sees of the lake above."""

from typing import NamedTuple

from calibra.lanes import Real, Reals, kernel

# Where each pool starts in the row. Pools are in g per m² of bed, so that a stock is a plain sum.
CARBON, ORGANIC_N, ORGANIC_P = 0, 3, 6  # on the bed, in the upper layer, in the lower layer
AMMONIUM = 9  # in the aerobic layer, the rest of the upper layer, the lower layer
LABILE_P, STABLE_P, VIVIANITE = 12, 15, 18  # in the oxidised layer, the rest of the upper, the lower
REFRACTORY_C, REFRACTORY_N, REFRACTORY_P = 21, 22, 23
NITRATE = 24  # in the aerobic layer
AEROBIC_DEPTH, OXIDISED_DEPTH = 25, 26  # m
COLLAPSED = 27  # 1 while the oxidised layer has lost its hold on phosphate, else 0
ROWS = 28
ELEMENTS = "CCCNNNPPPNNNPPPPPPPPPCNPN"
"""What each of the first rows holds."""


class Slabs(NamedTuple):
    """One quantity in three slabs that lie on each other."""

    top: Real
    middle: Real
    bottom: Real


class Water(NamedTuple):
    """The water on the bed. Concentrations are in g/m³."""

    oxygen: Real
    ammonium: Real
    nitrate: Real
    phosphate: Real
    bed_per_volume: Real
    """m² of bed for each m³ of water that it exchanges with; 0 if the concentrations are prescribed."""


class Settling(NamedTuple):
    """g/m²/d. Fast detritus lands on the bed, and slow detritus joins the lower layer."""

    fast_carbon: Real
    fast_nitrogen: Real
    fast_phosphorus: Real
    slow_carbon: Real
    slow_nitrogen: Real
    slow_phosphorus: Real
    adsorbed_phosphorus: Real


@kernel
def load(state: Reals, pool: int) -> Slabs:
    return Slabs(state[pool], state[pool + 1], state[pool + 2])


@kernel
def store(state: Reals, pool: int, slabs: Slabs) -> None:
    state[pool], state[pool + 1], state[pool + 2] = slabs


@kernel
def total(state: Reals, pool: int) -> Real:
    return sum_of(load(state, pool))


@kernel
def sum_of(slabs: Slabs) -> Real:
    return slabs.top + slabs.middle + slabs.bottom


@kernel
def times(a: Slabs, b: Slabs) -> Slabs:
    return Slabs(a.top * b.top, a.middle * b.middle, a.bottom * b.bottom)


@kernel
def plus(a: Slabs, b: Slabs) -> Slabs:
    return Slabs(a.top + b.top, a.middle + b.middle, a.bottom + b.bottom)


@kernel
def inorganic_p(state: Reals) -> Real:
    """g/m²."""
    return total(state, LABILE_P) + total(state, STABLE_P) + total(state, VIVIANITE)


@kernel
def stock_c(state: Reals) -> Real:
    """g/m²."""
    refractory: Real = state[REFRACTORY_C]
    return total(state, CARBON) + refractory


@kernel
def stock_n(state: Reals) -> Real:
    """g/m²."""
    others: Real = state[REFRACTORY_N] + state[NITRATE]
    return total(state, ORGANIC_N) + total(state, AMMONIUM) + others


@kernel
def stock_p(state: Reals) -> Real:
    """g/m²."""
    refractory: Real = state[REFRACTORY_P]
    return total(state, ORGANIC_P) + inorganic_p(state) + refractory
