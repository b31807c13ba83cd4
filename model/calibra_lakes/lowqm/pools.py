"""What the water and the two layers of sediment each hold, in g per m³ of bulk volume, and how they start."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from calibra.lanes import Real, maximum, minimum
from calibra_lakes.ecology.declarations import Pool, Term
from calibra_lakes.lowqm.drivers import Day
from calibra_lakes.lowqm.parameters import Parameters
from calibra_lakes.lowqm.sorption import dissolved_share, porosity


def _first_algae(p: Parameters) -> Real:
    """The first total P and N divide roughly as in James's Table 1. The water forgets this within months."""
    return minimum(0.1 * p.initial_total_p / p.p_to_carbon, 0.1 * p.initial_total_n / p.n_to_carbon)


def _inflowing_algae(p: Parameters, day: Day) -> Real:
    """They are part of the measured organic P and N, not an addition to them. Loads are in g/m²/d."""
    by_p = p.phosphorus_load_factor / p.p_to_carbon * day.organic_p_load
    by_n = p.nitrogen_load_factor / p.n_to_carbon * day.organic_n_load
    return minimum(3.0 * p.inflow_algae * day.inflow, minimum(by_p, by_n))


def _organic_p_load(p: Parameters, day: Day) -> Real:
    return 0.25 * maximum(
        p.phosphorus_load_factor * day.organic_p_load - p.p_to_carbon * _inflowing_algae(p, day), 0.0
    )


def _organic_n_load(p: Parameters, day: Day) -> Real:
    return maximum(
        p.nitrogen_load_factor * day.organic_n_load - p.n_to_carbon * _inflowing_algae(p, day), 0.0
    )


def _pool(name: str, description: str, content: Mapping[str, Term], **more: Any) -> Pool:
    unit = f"g {next(iter(content))}/m³" if content else "g/m³"
    return Pool(name, unit, content, description=description, floor=0.0, **more)


def _nutrient(name: str, description: str, element: str, share: float, **more: Any) -> Pool:
    def initial(p: Parameters) -> Real:
        total, ratio = (
            (p.initial_total_p, p.p_to_carbon) if element == "P" else (p.initial_total_n, p.n_to_carbon)
        )
        return share * (total - ratio * _first_algae(p))

    return _pool(name, description, {element: 1.0}, initial=initial, **more)


def _algae(name: str, description: str, share: float, **silica: Term) -> Pool:
    return _pool(
        name,
        description,
        {"C": 1.0, "P": "p_to_carbon", "N": "n_to_carbon", **silica},
        initial=lambda p: share * _first_algae(p),
        inflow=lambda p, day: _inflowing_algae(p, day) / 3.0,
        group="algae",
    )


_ORGANIC_P = {"inflow": _organic_p_load, "group": "organic"}
SOLIDS = _pool("solids", "Inorganic solids", {}, initial="initial_solids", inflow="solids_load")
INORGANIC_P = _nutrient(
    "inorganic_p",
    "Phosphate, dissolved and sorbed",
    "P",
    0.35,
    inflow=lambda p, day: p.phosphorus_load_factor * day.phosphate_load,
    removed_by=("dredging", "alum"),
    group="inorganic",
)
LABILE_P = _nutrient("labile_p", "Readily degradable organic P", "P", 0.1, **_ORGANIC_P)
MODERATE_P = _nutrient("moderate_p", "Moderately degradable organic P", "P", 0.1, **_ORGANIC_P)
REFRACTORY_P = _nutrient("refractory_p", "Organic P that does not decay", "P", 0.35, **_ORGANIC_P)
DISSOLVED_ORGANIC_P = _nutrient("dissolved_organic_p", "Dissolved organic P", "P", 0.1, **_ORGANIC_P)
ORGANIC_N = _nutrient(
    "organic_n", "Organic N outside algae", "N", 0.9, inflow=_organic_n_load, group="organic"
)
AMMONIUM = _nutrient(
    "ammonium",
    "Ammonium, dissolved and sorbed",
    "N",
    0.01,
    inflow=lambda p, day: p.nitrogen_load_factor * day.ammonium_load,
    group="inorganic",
)
NITRATE = _nutrient(
    "nitrate",
    "Nitrate and nitrite",
    "N",
    0.09,
    inflow=lambda p, day: p.nitrogen_load_factor * day.nitrate_load,
    group="inorganic",
)
CYANOBACTERIA = _algae("cyanobacteria", "Cyanobacteria", 0.8)
DIATOMS = _algae("diatoms", "Diatoms", 0.1, Si="silica_to_carbon")
GREEN_ALGAE = _algae("green_algae", "Green algae", 0.1)
SILICA = _pool(
    "silica", "Silica, dissolved and sorbed", {"Si": 1.0}, initial="initial_silica", inflow="silica_load"
)
PARTICULATE_SILICA = _pool("particulate_silica", "The shells of dead diatoms", {"Si": 1.0})

ORGANIC_P = (LABILE_P, MODERATE_P, REFRACTORY_P, DISSOLVED_ORGANIC_P)
ALGAE = (CYANOBACTERIA, DIATOMS, GREEN_ALGAE)
# Dead matter comes first, as its transport need not wait for the growth.
WATER = (SOLIDS, *ORGANIC_P, ORGANIC_N, PARTICULATE_SILICA, *ALGAE, INORGANIC_P, SILICA, AMMONIUM, NITRATE)

# Oxygen is stepped daily. These gather what the day's processes do to it, in g O2/m³.
TALLIES = OXYGEN_MADE, OXYGEN_USED, DEMAND_MET = tuple(
    Pool(name, "g O2/m³", floor=-math.inf) for name in ("oxygen_made", "oxygen_used", "demand_met")
)


def _first_sediment(p: Parameters) -> dict[Pool, Real]:
    """Both layers alike. The small, fast pools and the classes of organic P follow James's Table 2."""
    solids, organic = p.initial_sediment_solids, p.initial_sediment_organic_p / 39.7
    pores = porosity(solids, p.solids_density)
    return {
        SOLIDS: solids,
        INORGANIC_P: p.initial_sediment_inorganic_p,
        **{pool: share * organic for pool, share in zip(ORGANIC_P, (0.6, 3.0, 36.0, 0.1), strict=True)},
        ORGANIC_N: p.initial_sediment_organic_n,
        AMMONIUM: 6.6,
        **dict(zip(ALGAE, (10.0, 2.0, 1.0), strict=True)),
        SILICA: p.initial_silica * pores / dissolved_share(p.silica_sorption, solids, pores),
    }


def _in_layer(layer: str, pool: Pool) -> Pool:
    return dataclasses.replace(
        pool,
        name=f"{layer}_{pool.name}",
        place="bed",
        inflow=None,
        initial=lambda p: _first_sediment(p).get(pool, 0.0),
        group=f"{'inorganic' if pool.group == 'inorganic' else 'organic'} sediment",
    )


OXIC, ANOXIC = ({pool.name: _in_layer(layer, pool) for pool in WATER} for layer in ("oxic", "anoxic"))
"""Each layer's pools, by the name of their like in the water."""
POOLS = (*WATER, *OXIC.values(), *ANOXIC.values())


def total(element: str, p: Parameters, c: Any) -> Real:
    """g/m³ in one box."""
    return sum(pool.holds(element, p) * getattr(c, pool.name) for pool in WATER)
