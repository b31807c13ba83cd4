"""Rooted plants. Each ring of bed has a stand, in g C/m², that reaches from the bed to the surface."""

from typing import Any

from calibra.lanes import Real, exp, maximum, minimum, sqrt
from calibra.lanes.statements import Statement, When
from calibra_lakes.biola.parameters import Parameters
from calibra_lakes.biola.pools import DISSOLVED_N, MACROPHYTES, OXYGEN, PHOSPHATE
from calibra_lakes.ecology import column as at
from calibra_lakes.ecology.column import BASIN, BED_AREA, CELL, THICKNESS, WATER, Column, downward, upward
from calibra_lakes.ecology.declarations import FLOOR, N_PER_C, P_PER_C, Pool, Process, Term, process
from calibra_lakes.ecology.sediment import FALLING, ROOT_N, ROOT_P
from calibra_lakes.lake.chemistry import O2_PER_C_OF_PERS, saturation, warmed


def root_limit(stock: Real, thickness: Real, in_water: Real, half_saturation: Real, appetite: Real) -> Real:
    """The limit, 0 to 1, by one nutrient in pore water and lake water together (Pers 2002, eqs 20 and 22).

    A dense stand, whose `appetite` is the g/m² that it would take unlimited, empties the pore water in
    minutes. So the limit is that at the end of the step, the root of a quadratic.
    """
    both, drop = stock / thickness + in_water, appetite / thickness
    b = half_saturation + both + drop
    at_end = 2.0 * both / (b + sqrt(b * b - 4.0 * drop * both))
    return maximum(at_end, saturation(in_water, half_saturation))


def _growth_and_stand(p: Parameters, c: Any, water: Any) -> tuple[Real, Real]:
    """The growth in 1/d, and the stand half a step ahead."""
    x = water.light_on_bed * exp(-p.macrophyte_shading * c.macrophytes) / p.macrophyte_optimal_light
    warmth = warmed(p.macrophyte_temperature_coefficient, water.temperature)
    by_light = p.macrophyte_growth * warmth * x * exp(1.0 - x)
    wish = by_light * c.macrophytes * water.step
    growth = by_light * minimum(
        root_limit(c.root_p, water.root_depth, c.phosphate, p.macrophyte_p_half_saturation, P_PER_C * wish),
        root_limit(c.root_n, water.root_depth, c.dissolved_n, p.macrophyte_n_half_saturation, N_PER_C * wish),
    )
    return growth, c.macrophytes * maximum(1.0 + 0.5 * water.step * (growth - p.macrophyte_mortality), 0.5)


def _growth_on(phosphorus: Pool, nitrogen: Pool) -> Process:
    fed: dict[Pool, Term] = {phosphorus: -P_PER_C, nitrogen: -N_PER_C, MACROPHYTES: 1.0}
    fed[OXYGEN] = lambda p: p.macrophyte_oxygen_share * O2_PER_C_OF_PERS

    @process(fed, "Pers 2002, eqs 18–23", implicit=True)
    def macrophyte_growth(p: Parameters, c: Any, water: Any) -> Real:
        """Plants feed on the sediment first, and take from the water what that cannot give."""

        def payable(stock: Real, per_carbon: float) -> Any:
            return maximum(stock - FLOOR, 0.0) * (1.0 / (per_carbon * water.step))

        growth, stand = _growth_and_stand(p, c, water)
        by_root_p, by_root_n = payable(c.root_p, P_PER_C), payable(c.root_n, N_PER_C)
        grown = minimum(growth * stand, by_root_p + payable(c.phosphate, P_PER_C) * water.overlying)
        grown = minimum(grown, by_root_n + payable(c.dissolved_n, N_PER_C) * water.overlying)
        on_root_p, on_root_n = minimum(grown, by_root_p), minimum(grown, by_root_n)
        on_both = minimum(on_root_p, on_root_n)
        if phosphorus is ROOT_P:
            return on_both if nitrogen is ROOT_N else on_root_p - on_both
        return on_root_n - on_both if nitrogen is ROOT_N else grown - maximum(on_root_p, on_root_n)

    return macrophyte_growth


@process({MACROPHYTES: -1.0, FALLING: 1.0}, "Pers 2002, eqs 26–27")
def macrophyte_death(p: Parameters, c: Any, water: Any) -> Real:
    """Plants die at a constant rate, and join the sediment."""
    return p.macrophyte_mortality * _growth_and_stand(p, c, water)[1]


PROCESSES = [
    *(_growth_on(p, n) for p in (ROOT_P, PHOSPHATE) for n in (ROOT_N, DISSOLVED_N)),
    macrophyte_death,
]


def shade(column: Column) -> tuple[list[Statement], Real]:
    """What to do at dawn, and the extinction in 1/m that it leaves.

    A layer is shaded by the stands that rise through it, and by its own through the upper half.
    """
    below, own = column.basins[BASIN, "stands below"], column.at(MACROPHYTES) * (BED_AREA / at.DEPTH)
    area, shading = (
        WATER.floor_area[CELL] + WATER.sediment_area[at.CELL_ROW + CELL],
        column.cells[CELL, "stands"],
    )
    layer = {shading: column.p.macrophyte_shading * (below + 0.5 * own) / area, below: below + own}
    return [{below: 0.0}, upward(layer)], shading


def step(column: Column, light: Real) -> list[Statement]:
    """`light` is in W/m² under the surface."""
    above, on_bed = column.basins[BASIN, "light above"], column.cells[CELL, "light on bed"]
    column.surroundings["light_on_bed"] = lambda: on_bed
    then, now = (column.extinction(column.p.background_shading, read) for read in (column.earlier, column.at))
    through_half = exp(-0.25 * THICKNESS * (then + now))
    dimmed = {on_bed: above * through_half, above: above * through_half * through_half}
    return [{above: light}, downward(dimmed, When(BED_AREA > 0.0, [column.react(PROCESSES)]))]
