"""Flow, settling, resuspension, diffusion, mixing and burial (A1–A3, A13), for any substance.

They are linear. At each of the two interfaces a backward Euler step is solved exactly, which conserves mass
and keeps concentrations positive at any step.
"""

from collections.abc import Mapping
from typing import NamedTuple

from calibra.lanes import Real
from calibra_lakes.ecology.box import Box
from calibra_lakes.ecology.declarations import Pool, Process, transfer
from calibra_lakes.lake.chemistry import warmed
from calibra_lakes.lowqm import pools
from calibra_lakes.lowqm.drivers import DAYS_PER_YEAR, Day, resuspension
from calibra_lakes.lowqm.parameters import Parameters
from calibra_lakes.lowqm.recycling import GROUPS
from calibra_lakes.lowqm.sorption import Dissolved, Pores


class Side(NamedTuple):
    """A box at an interface. Each velocity is in m/d."""

    box: Box
    thickness: Real
    dissolved: Dissolved
    diffusion: Real
    """Out of it, of what is dissolved, per bulk concentration."""
    loss: Real = 0.0
    """At which everything leaves the lake from this box."""


class Interface(NamedTuple):
    upper: Side
    lower: Side
    settling: Mapping[Pool, Real]
    """m/d, of the upper box's particles."""
    lifting: Real
    """m/d, of the lower box's particles."""
    sinking: Real
    """m/d, of everything in the upper box."""
    names: tuple[str, str]
    """Of what moves the particles down, and up."""


def _dissolved(pool: Pool, side: Side) -> Real:
    if pool is pools.ORGANIC_N:
        share: Real = side.box.p.dissolved_organic_n_share
        return share
    return getattr(side.dissolved, pool.name, float(pool in (pools.NITRATE, pools.DISSOLVED_ORGANIC_P)))


def cross(face: Interface) -> list[Process]:
    """Changes the two boxes by one step, and gives what has moved in g/m²/d.

    The sorbed share settles and is lifted, and the dissolved share diffuses.
    """
    upper, lower, step, moved = face.upper, face.lower, face.upper.box.step, []
    # Under a flux F into it, one step takes a box from C to kept·C + per_flux·F.
    per_upper, per_lower = (step / (side.thickness + step * side.loss) for side in (upper, lower))
    kept_above, kept_below = (1.0 - per * side.loss for per, side in ((per_upper, upper), (per_lower, lower)))
    for pool in pools.WATER:
        fd_above, fd_below = _dissolved(pool, upper), _dissolved(pool, lower)
        settling, diffusing = face.settling[pool] * (1.0 - fd_above), upper.diffusion * fd_above
        lifting, returning = face.lifting * (1.0 - fd_below), lower.diffusion * fd_below
        down, up = settling + diffusing + face.sinking, lifting + returning
        above, below = kept_above * upper.box[pool], kept_below * lower.box[pool]
        slowed = 1.0 / (1.0 + up * per_lower + down * per_upper)
        flux = (down * slowed) * above - (up * slowed) * below
        upper.box[pool] = above = above - per_upper * flux
        lower.box[pool] = below = below + per_lower * flux

        top, bottom = upper.box.resolve(pool), lower.box.resolve(pool)
        moves: list[tuple[str, Pool, Pool | str, Real]] = [
            (face.names[0], top, bottom, settling * above),
            (face.names[1], bottom, top, lifting * below),
            ("diffusion", bottom, top, returning * below - diffusing * above),
            ("accretion", top, bottom, face.sinking * above),
            ("outflow", top, "outflow", upper.loss * above),
            ("burial", bottom, "buried", lower.loss * below),
        ]
        moved += [transfer(*move, per="falling") for move in moves if not isinstance(move[3], float)]
    return moved


def surface(water: Box, oxic: Box, day: Day, dissolved: Dissolved, pores: Pores, theta: Real) -> Interface:
    p: Parameters = water.p
    warmth = warmed(p.settling_temperature_factor, day.temperature)
    settling = dict.fromkeys(pools.WATER, warmth * p.solids_settling)
    settling |= dict.fromkeys((*pools.ORGANIC_P, pools.ORGANIC_N), warmth * p.organic_settling)
    settling |= {algae: getattr(p, f"{group}_settling") for algae, group in GROUPS.items()}
    settling[pools.PARTICULATE_SILICA] = warmth * p.silica_settling
    diffusion = theta * (p.surface_diffusion / p.surface_diffusion_length)
    upper = Side(water, day.depth, dissolved, diffusion, day.outflow)
    lower = Side(oxic, p.oxic_thickness, pores.oxic, diffusion * pores.per_oxic_porosity)
    return Interface(upper, lower, settling, resuspension(day, p), 0.0, ("settling", "resuspension"))


def within_sediment(oxic: Box, anoxic: Box, pores: Pores, theta: Real) -> Interface:
    """The layers mix their particles, and both are slowly buried."""
    p: Parameters = oxic.p
    mixing, diffusion = theta * p.sediment_mixing, theta * (p.deep_diffusion / p.deep_diffusion_length)
    upper = Side(oxic, p.oxic_thickness, pores.oxic, diffusion * pores.per_oxic_porosity)
    lower = Side(anoxic, p.anoxic_thickness, pores.anoxic, diffusion * pores.per_anoxic_porosity, p.burial)
    return Interface(upper, lower, dict.fromkeys(pools.WATER, mixing), mixing, p.burial, ("mixing", "mixing"))


def loads(p: Parameters, day: Day) -> list[Process]:
    """What the inflows and the air bring, in g/m²/d."""
    yearly = {
        pools.INORGANIC_P: p.phosphate_deposition,
        **dict.fromkeys(pools.ORGANIC_P, 0.25 * p.organic_p_deposition),
        pools.ORGANIC_N: p.organic_n_deposition,
        pools.AMMONIUM: p.ammonium_deposition,
        pools.NITRATE: p.nitrate_deposition,
    }
    return [
        *(
            transfer("inflow", "inflows", one, one.brought(p, day), "falling")
            for one in pools.WATER
            if one.inflow
        ),
        *(
            transfer("deposition", "air", one, mg * (1e-3 / DAYS_PER_YEAR), "falling")
            for one, mg in yearly.items()
        ),
    ]
