"""SWITCH as the sediment of a water column: one column under each layer's own ring of bed."""

import functools
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

from calibra.ensemble.declarations import Parameter, declared_parameters
from calibra.lanes import Real, clamp, minimum, where
from calibra_lakes.ecology import sediment as roles
from calibra_lakes.ecology.box import Box
from calibra_lakes.ecology.declarations import N_PER_C, P_PER_C, REDFIELD, Pool, Process, outside, transfer
from calibra_lakes.switch import state as rows
from calibra_lakes.switch.column import Fluxes, advance, start
from calibra_lakes.switch.outputs import OUTPUTS, readings
from calibra_lakes.switch.parameters import ASSUMED, PARAMETERS, SHARE
from calibra_lakes.switch.rates import rates_at
from calibra_lakes.switch.state import Settling, Water

WATER_STEPS = 6  # for each step of the sediment
NITRATE_OXYGEN = 1.0  # g/m³; below this, the water's nitrate gives way to ammonium


# fmt: off
class Coupling(NamedTuple):
    """What SWITCH needs to know and the water does not say."""

    nitrate_share: Annotated[Real, Parameter(
        "Share of nitrate in the dissolved nitrogen of oxic water", "1",
        0.8, 0.2, 1.0, "", ASSUMED, limits=SHARE)]
    slow_share: Annotated[Real, Parameter(
        "Share of the settled matter that decays slowly, in the lower layer", "1",
        0.3, 0.0, 0.9, "Fxd_s/(Fd_s + Fxd_s)", ASSUMED, limits=SHARE)]
    resuspension: Annotated[Real, Parameter(
        "Resuspension of the detritus on the bed where waves reach, by squared wind", "s²/m²/d",
        1.38047e-4, 0.0, 1e-3, "", "Ahlkrona 2002")]
# fmt: on


def _initial(row: int, p: Any) -> Any:
    state: Any = [0.0] * rows.ROWS
    start(state, p)
    return state[row]


def _row(row: int) -> Pool:
    element = rows.ELEMENTS[row] if row < len(rows.ELEMENTS) else ""
    mobile = row - rows.LABILE_P in range(3) or row - rows.VIVIANITE in range(3)
    return Pool(
        f"switch_{row}",
        "g/m²",
        {element: 1.0} if element else {},
        place="bed",
        initial=functools.partial(_initial, row),
        removed_by=("dredging", "alum") if mobile else ("dredging",),
        part_of="sediment",
    )


_STATE = [_row(row) for row in range(rows.ROWS)]
_ARRIVED = Pool("switch_arrived", "g C/m²", REDFIELD, place="bed", part_of="sediment")
_SINCE_NOON = [Pool(f"switch_{name}", "", place="bed") for name in ("days", *Fluxes._fields)]
"""The bed is read at noon. Summing its fluxes from noon to noon misses no sudden release."""


def _water(q: Coupling, c: Any, overlying: Real) -> Water:
    nitrate = c.dissolved_n * q.nitrate_share * clamp(c.oxygen / NITRATE_OXYGEN, 0.0, 1.0)
    return Water(c.oxygen, c.dissolved_n - nitrate, nitrate, c.phosphate, 1.0 / overlying)


def _settling(q: Coupling, carbon: Real) -> Settling:
    """From g C/m²/d."""
    fast, slow = (1.0 - q.slow_share) * carbon, q.slow_share * carbon
    return Settling(fast, N_PER_C * fast, P_PER_C * fast, slow, N_PER_C * slow, P_PER_C * slow, 0.0)


def _resuspend(state: Any, stirring: Real) -> Real:
    """Returns g C/m².

    The water's detritus has fixed ratios, so the scarcest element limits what can join it.
    """
    as_carbon = minimum(state[rows.ORGANIC_N] / N_PER_C, state[rows.ORGANIC_P] / P_PER_C)
    lifted = minimum(state[rows.CARBON], as_carbon) * stirring / (1.0 + stirring)
    state[rows.CARBON] -= lifted
    state[rows.ORGANIC_N] -= N_PER_C * lifted
    state[rows.ORGANIC_P] -= P_PER_C * lifted
    return lifted


def _exchange(moved: Fluxes, lifted: Real, per_day: Real) -> list[Process]:
    """What the step has done to the water and to the world outside. The column has changed itself."""
    p, n = outside("sediment", {"P": 1.0}), outside("sediment", {"N": 1.0})
    phosphate = moved.phosphate_returned - moved.p_infiltrated + moved.p_eroded
    dissolved_n = moved.ammonium_returned + moved.nitrate_returned - moved.n_infiltrated
    crossing: list[tuple[str, Pool | str, Pool | str, Real]] = [
        ("phosphate_release", p, roles.PHOSPHATE, phosphate),
        ("nitrogen_release", n, roles.DISSOLVED_N, dissolved_n),
        ("oxygen_demand", roles.OXYGEN, "sediment", moved.oxygen_used),
        ("resuspension", "sediment", roles.DETRITUS, lifted),
        ("sediment_denitrification", n, roles.AIR, moved.denitrified),
        ("burial", n, "buried", moved.n_buried + moved.n_leached),
        ("burial", p, "buried", moved.p_buried + moved.p_leached),
    ]
    return [
        transfer(name, source, target, grams * per_day, "bed") for name, source, target, grams in crossing
    ]


def _advance(box: Box, water: Any) -> None:
    p, state, per_day = box.p, [box[pool] for pool in _STATE], 1.0 / box.step
    rates, settling = rates_at(p, water.temperature, water.day_of_year, box.step), box[_ARRIVED] * per_day
    moved = advance(state, p, rates, _water(p, box.now(), water.overlying), _settling(p, settling))  # type: ignore[arg-type]
    lifted = _resuspend(state, p.resuspension * water.stirring * box.step)
    kept = where(abs(water.time - 0.5) < 1e-9, 0.0, 1.0)
    sums = [kept * box[pool] + more for pool, more in zip(_SINCE_NOON, (box.step, *moved), strict=True)]
    for pool, value in zip([*_STATE, _ARRIVED, *_SINCE_NOON], [*state, 0.0, *sums], strict=True):
        box[pool] = value
    box.react(_exchange(moved, lifted, per_day))


def _read(p: Any, c: Any) -> tuple[Real, ...]:
    state: Any = [getattr(c, pool.name) for pool in _STATE]
    days, *moved = (getattr(c, pool.name) for pool in _SINCE_NOON)
    return readings(state, p, Fluxes(*moved), days)


SEDIMENT = roles.Sediment(
    parameters=(
        # The lake's water balance has no seepage, so the bed has none unless the study gives it.
        *(replace(p, default=0.0, source=ASSUMED) if p.name == "seepage" else p for p in PARAMETERS),
        *declared_parameters(Coupling),
    ),
    pools=(*_STATE, _ARRIVED, *_SINCE_NOON),
    roles={
        roles.SETTLED: _ARRIVED,
        roles.ROOT_P: _STATE[rows.LABILE_P + 2],
        roles.ROOT_N: _STATE[rows.AMMONIUM + 2],
    },
    root_depth="lower_thickness",
    stages=(_advance,),
    every=WATER_STEPS,
    outputs=tuple(replace(output, by_depth=True) for output in OUTPUTS),
    read=_read,
)
