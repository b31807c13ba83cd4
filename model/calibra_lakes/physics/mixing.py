"""Mixes heat and momentum, and supplies the mixing that the k-ε closure does not resolve."""

from typing import NamedTuple

from calibra.lanes import Real, any_lane, clamp, exp, kernel, log, maximum, power, sqrt, where
from calibra_lakes.lake.tridiagonal import Eliminated, eliminate
from calibra_lakes.physics.column import WATER_HEAT, Column, Grid, density_excess, squared_buoyancy
from calibra_lakes.physics.turbulence import advance_turbulence

MOLECULAR_DIFFUSIVITY = 1.4e-7  # m²/s, of heat
MOLECULAR_VISCOSITY = 1.3e-6  # m²/s
BOTTOM_DRAG = 2.5e-3
OVERTURN_DIFFUSIVITY = 0.1  # m²/s, reached at an N² of -OVERTURN_INSTABILITY
OVERTURN_INSTABILITY = 1e-5  # 1/s²
LEAST_STABILITY = 7e-5  # 1/s², below which the law of Hondzo and Stefan levels off
WEAKENING = -0.43
UNWEAKENED = LEAST_STABILITY**WEAKENING
UNDER_ICE = 8.98e-4 / 86_400.0  # m²/s at an N² of 1/s²
MIXING_EFFICIENCY = 0.2
ENTRAINMENT = 0.1


class Surface(NamedTuple):
    """What passes through the surface during a step."""

    friction: Real
    """The friction velocity in the water, m/s."""
    heat: Real
    """Into the top layer at its present temperature, W/m²."""
    damping: Real
    """How much less that is for each degree that the layer warms, W/m²/K."""
    visible: Real
    """Light that penetrates, W/m²."""


class Turning(NamedTuple):
    """The angle through which the Earth's rotation turns a current in one step."""

    cosine: float
    sine: float


@kernel
def mix(column: Column, grid: Grid, fine: bool, surface: Surface, turning: Turning, dt: float) -> Real:
    """One step of heat, currents and turbulence. Returns the heat that entered, in W/m²."""
    layers = len(grid.volume)
    top, area = layers - 1, grid.face_area[layers - 1]
    before = column.temperature[top]
    degrees = area * dt / WATER_HEAT  # m³·K for each W/m²
    heat = Eliminated(surface.damping * degrees, (surface.heat + surface.damping * before) * degrees)
    stress = surface.friction * surface.friction * (area * dt)
    _eliminate(column, grid, heat, surface.visible * degrees, stress, turning, dt)
    _substitute(column, grid)
    if fine and layers > 1:
        advance_turbulence(column, grid, surface.friction, dt)
    elif layers > 1:
        _entrain(column, grid, surface.friction)
    entered: Real = surface.visible + surface.heat - surface.damping * (column.temperature[top] - before)
    return entered


@kernel
def _eliminate(
    column: Column, grid: Grid, heat: Eliminated, light: Real, stress: Real, turning: Turning, dt: float
) -> None:
    """From the surface down. `light` is in m³·K, and the wind's `stress` in m⁴/s."""
    current, across_above = Eliminated(0.0 * stress, stress), 0.0 * stress
    for i in range(len(grid.volume) - 1, -1, -1):
        volume, diffusivity, opening = grid.volume[i], 0.0 * stress, 0.0
        if i > 0:
            diffusivity, opening = _diffusivity(column, i - 1), dt * grid.opening[i - 1]
            column.summed_diffusivity[i - 1] += diffusivity
        content = column.temperature[i] * volume + light * column.absorbed[i]
        mixed = diffusivity * opening
        node, heat = eliminate(heat, volume, mixed, mixed, content)
        column.temperature[i], column.share[i] = node.own, node.share

        # The current turns with the Earth, and rubs against the layer's own ring of bottom.
        along = column.along[i] * (volume * turning.cosine) + column.across[i] * (volume * turning.sine)
        across = column.across[i] * (volume * turning.cosine) - column.along[i] * (volume * turning.sine)
        rubbed = volume + column.speed[i] * (BOTTOM_DRAG * dt * grid.sediment_area[i])
        mixed = (diffusivity + MOLECULAR_VISCOSITY) * opening
        node, current = eliminate(current, rubbed, mixed, mixed, along)
        column.along[i], column.other_share[i] = node.own, node.share
        across += across_above
        column.across[i], across_above = across * node.per_pivot, across * node.share


@kernel
def _diffusivity(column: Column, face: int) -> Real:
    overturn = clamp(column.stability[face] * (-1.0 / OVERTURN_INSTABILITY), 0.0, 1.0)
    whole: Real = column.viscosity[face] + column.background[face] + OVERTURN_DIFFUSIVITY * overturn
    return whole


@kernel
def _substitute(column: Column, grid: Grid) -> None:
    """From the bottom up: the new temperature and current, and the stability and shear that they make."""
    temperature, along, across = column.temperature[0], column.along[0], column.across[0]
    density = density_excess(temperature)
    column.summed_temperature[0] += temperature
    column.speed[0] = sqrt(along * along + across * across)
    for i in range(1, len(grid.volume)):
        density_below, along_below, across_below = density, along, across
        temperature = column.temperature[i] + column.share[i] * temperature
        along = column.along[i] + column.other_share[i] * along
        across = column.across[i] + column.other_share[i] * across
        column.temperature[i], column.along[i], column.across[i] = temperature, along, across
        column.summed_temperature[i] += temperature
        column.speed[i] = sqrt(along * along + across * across)
        density, closeness = density_excess(temperature), grid.closeness[i - 1]
        column.stability[i - 1] = squared_buoyancy(density_below, density, closeness)
        slip, side_slip = along - along_below, across - across_below
        column.shear[i - 1] = (slip * slip + side_slip * side_slip) * (closeness * closeness)


@kernel
def _entrain(column: Column, grid: Grid, friction: Real) -> None:
    """Between two boxes, the wind's stirring works against the stratification: K·N² = m·u*³ / h."""
    stirring = friction * friction * friction * (ENTRAINMENT / grid.thickness[1])
    column.viscosity[0] = stirring / maximum(column.stability[0], 1e-6)


@kernel
def open_water_scale(area: float) -> float:
    """The diffusivity of Hondzo and Stefan (1993) at an N² of 1/s², in m²/s, for a surface in m²."""
    return 8.17e-8 * power(area * 1e-6, 0.56)


@kernel
def _weaken(column: Column, faces: int) -> None:
    """Sets the background to max(N², LEAST_STABILITY) ** WEAKENING, as their diffusivity depends on N².

    The logarithm and the exponential overlap better in a loop each, and mixed water needs neither.
    """
    for i in range(faces):
        if any_lane(column.stability[i] > LEAST_STABILITY):
            column.background[i] = WEAKENING * log(column.stability[i])
    for i in range(faces):
        stratified = column.stability[i] > LEAST_STABILITY
        if any_lane(stratified):
            column.background[i] = where(stratified, exp(column.background[i]), UNWEAKENED)
        else:
            column.background[i] = UNWEAKENED


@kernel
def update_background(column: Column, grid: Grid, scale: Real, seiche_loss: Real) -> None:
    """Molecular and deep mixing, and the mixing that seiches pay for with `seiche_loss` (m⁵/s³)."""
    faces = len(grid.volume) - 1
    _weaken(column, faces)
    total = 1e-30
    for i in range(faces):
        total += maximum(column.stability[i], 0.0) * column.background[i] * grid.face_volume[i]
    # The seiches' share is spread like the rest, and is such that ∫K·N² dV is their useful work.
    least = LEAST_STABILITY * UNWEAKENED * grid.face_volume[0]
    scale += MIXING_EFFICIENCY * seiche_loss / (total + least)
    for i in range(faces):
        column.background[i] = MOLECULAR_DIFFUSIVITY + scale * column.background[i]


@kernel
def seiche_step(energy: Real, supply: Real, depth: float, dt: float) -> tuple[Real, Real]:
    """The seiches' energy (m²/s²) after a step, and its loss to the bottom (Goudsmit et al. 2002).

    `supply` and the loss are powers per unit of surface and of density, m³/s³. `depth` is the mean, in m.
    """
    drag = BOTTOM_DRAG * sqrt(energy)
    energy = (energy + supply * (dt / depth)) / (1.0 + drag * (dt / depth))
    return energy, drag * energy
