"""Implicit exchange between three slabs and with the water, and the moving of a boundary between slabs.

A transfer is a length: m per step, times the donor's concentration at the end of the step, gives g/m².
The elimination never subtracts, so no step is long enough to make a concentration negative.
"""

from typing import NamedTuple

from calibra.lanes import Real, kernel, where
from calibra_lakes.lake.tridiagonal import Eliminated, eliminate
from calibra_lakes.switch.rates import Rates
from calibra_lakes.switch.state import Slabs


class Link(NamedTuple):
    """The transfers across one interface."""

    down: Real
    up: Real


class Chain(NamedTuple):
    """Three slabs, the lower two of which are expressed through the one above."""

    drain: Real
    """The net transfer out of the top slab, downward."""
    supply: Real
    """g/m² that the top slab receives from below, whatever it holds."""
    middle_base: Real
    middle_slope: Real
    bottom_base: Real
    bottom_slope: Real


class Surface(NamedTuple):
    """Exchange with the water: the bed gains `supply` (g/m²), and loses by the transfer `drain`."""

    drain: Real
    supply: Real
    dispersion: Real


class Exchange(NamedTuple):
    """g/m² of one solute that crossed the surface of the bed in a step."""

    returned: Real
    """Upward, by dispersion: the report's return flux."""
    infiltrated: Real
    """Downward, with seeping water."""


@kernel
def chained(mass: Slabs, keeps: Slabs, upper: Link, lower: Link) -> Chain:
    """`mass` is in g/m², sources included. `keeps` is each slab's volume plus its losses, in m."""
    bottom, below = eliminate(Eliminated(0.0, 0.0), keeps.bottom, lower.up, lower.down, mass.bottom)
    middle, below = eliminate(below, keeps.middle, upper.up, upper.down, mass.middle)
    return Chain(below.diagonal, below.source, middle.own, middle.share, bottom.own, bottom.share)


@kernel
def substitute(chain: Chain, top: Real) -> Slabs:
    """All three concentrations, from that of the top slab."""
    middle = chain.middle_base + chain.middle_slope * top
    return Slabs(top, middle, chain.bottom_base + chain.bottom_slope * middle)


@kernel
def solve(mass: Slabs, keeps: Slabs, upper: Link, lower: Link) -> Slabs:
    """The concentrations at the end of a backward Euler step."""
    chain = chained(mass, keeps, upper, lower)
    return substitute(chain, (mass.top + chain.supply) / (keeps.top + chain.drain))


@kernel
def pore_link(dispersion: Real, rates: Rates) -> Link:
    """Dispersion both ways, and seepage from the upstream side."""
    return Link(dispersion + rates.infiltration, dispersion + rates.upwelling)


@kernel
def surface(dispersion: Real, rates: Rates, in_water: Real, bed_per_volume: Real) -> Surface:
    """The water is implicit too, so the bed can never take more than the water holds."""
    link = pore_link(dispersion, rates)
    damping = 1.0 / (1.0 + link.down * bed_per_volume)
    return Surface(link.up * damping, link.down * damping * in_water, dispersion)


@kernel
def exchanged(top: Surface, in_pores: Real, in_water: Real, bed_per_volume: Real) -> Exchange:
    """`in_pores` is the concentration at the end of the step, and `in_water` that at its start."""
    net = top.drain * in_pores - top.supply
    returned = top.dispersion * (in_pores - in_water - net * bed_per_volume)
    return Exchange(returned, returned - net)


@kernel
def swept_share(old: Real, new: Real, floor: Real) -> Real:
    """The share of its slab that a boundary passes between two depths: positive downward, towards `floor`."""
    return (new - old) / where(new > old, floor - old, old)


@kernel
def shift(mass: Slabs, swept: Real) -> Slabs:
    """What the boundary between the top and middle slabs sweeps over changes slab."""
    moved = swept * where(swept > 0.0, mass.middle, mass.top)
    return Slabs(mass.top + moved, mass.middle - moved, mass.bottom)
