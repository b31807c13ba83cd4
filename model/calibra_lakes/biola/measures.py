"""Alum, dredging, fish removal and changes of parameters, applied between two stretches of a run."""

import numpy as np

from calibra.ensemble.interventions import Event, ParameterChange
from calibra_lakes.biola import memory as m
from calibra_lakes.biola.bed import Sediment
from calibra_lakes.biola.composition import N_PER_C, P_PER_C
from calibra_lakes.biola.memory import Column, Setup
from calibra_lakes.biola.parameters import PARAMETERS
from calibra_lakes.lake.events import Removed, by_member
from calibra_lakes.lake.handover import Water
from calibra_lakes.lake.interventions import Alum, Dredging, FishRemoval
from calibra_lakes.lake.site import Site


def representable(site: Site, setup: Setup) -> list[str]:
    measures = ["P loads", "N loads", Alum.term, Dredging.term]
    measures += [FishRemoval.term] if setup.fish else []
    return measures + (["warming"] if all(basin.profiles is None for basin in site.basins) else [])


def adjustable(sediment: Sediment) -> list[str]:
    """The physics has run before the biology begins, and the bed's layers are cut at the start."""
    names = (parameter.name for parameter in (*PARAMETERS, *sediment.parameters))
    return [name for name in names if not name.startswith("initial_") and not name.endswith("_thickness")]


def apply(event: Event, column: Column, water: Water, sediment: Sediment, removed: Removed) -> None:
    """The bed is treated alike at every depth, wet or dry."""
    cells = slice(*water.first[event.basin : event.basin + 2])
    bed = by_member(column.bed)[cells].swapaxes(0, 1)  # rows × rings × members
    bed_values = by_member(column.bed_values)[event.basin]
    match event:
        case ParameterChange():
            values = [*by_member(column.values)[event.basin], *bed_values][event.parameter]
            values[:] = event.applied_to(values)
        case Alum():
            rows = list(sediment.mobile_p)
            mobile = bed[rows].sum(axis=0)
            share = event.share_bound(mobile)
            bed[rows] *= 1.0 - share
            removed.book(event, {"P": water.bed_area[cells] @ (share * mobile)})
        case Dredging():
            held = dict(zip("PN", sediment.stocks(bed, bed_values), strict=True))
            bed[: sediment.pools] *= 1.0 - event.share
            area = event.share * water.bed_area[cells]
            removed.book(event, {element: area @ mass for element, mass in held.items()})
        case FishRemoval():
            pools = by_member(column.pools)[cells]
            kinds = np.compress([event.planktivores, event.piscivores], [m.PLANKTIVORES, m.PISCIVORES])
            carbon = event.share * water.volume_before[event.day, cells] @ pools[:, kinds].sum(axis=1)
            pools[:, kinds] *= 1.0 - event.share
            removed.book(event, {"P": P_PER_C * carbon, "N": N_PER_C * carbon})
