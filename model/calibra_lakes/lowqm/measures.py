"""Alum, dredging and changes of parameters, applied between two stretches of a run."""

import numpy as np

from calibra.arrays import Floats
from calibra.ensemble.interventions import Event, ParameterChange
from calibra_lakes.lake.events import Removed
from calibra_lakes.lake.interventions import Alum, Dredging
from calibra_lakes.lowqm.ledger import ELEMENTS
from calibra_lakes.lowqm.parameters import Parameters
from calibra_lakes.lowqm.state import ANOXIC, OXIC, Box, totals
from calibra_lakes.lowqm.transport import INORGANIC_P, SOLIDS

MEASURES = (*(f"{element} loads" for element in ELEMENTS), "warming", Alum.term, Dredging.term)
# Thicknesses and ratios say how much mass the state stands for, so changing them would create some.
ADJUSTABLE = tuple(
    name
    for name in Parameters._fields
    if not name.startswith("initial_")
    and not name.endswith("_thickness")
    and name not in ("p_to_carbon", "n_to_carbon", "silica_to_carbon")
)


def apply(event: Event, state: Floats, values: Floats, area: float, removed: Removed) -> None:
    """`state` is boxes × substances × members, `values` parameters × members, and `area` in m²."""
    p = Parameters(*values)
    match event:
        case ParameterChange():
            values[event.parameter] = event.applied_to(values[event.parameter])
        case Alum():
            mobile = (
                p.oxic_thickness * state[OXIC, INORGANIC_P] + p.anoxic_thickness * state[ANOXIC, INORGANIC_P]
            )
            share = event.share_bound(mobile)
            state[OXIC:, INORGANIC_P] *= 1.0 - share
            removed.book(event, {"P": area * share * mobile})
        case Dredging():
            held = totals(Box(*(p.oxic_thickness * state[OXIC] + p.anoxic_thickness * state[ANOXIC])), p)
            # The solids that are taken give way to as many from below.
            state[OXIC:, SOLIDS + 1 :] *= 1.0 - event.share
            grams = (np.multiply(area * event.share, mass) for mass in held)
            removed.book(event, dict(zip(ELEMENTS, grams, strict=True)))
