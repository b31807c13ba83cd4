"""The k-ε closure (Rodi 1987), on the faces between fine layers."""

from calibra.lanes import Real, any_lane, kernel, maximum, minimum, sqrt, where
from calibra_lakes.lake.tridiagonal import Eliminated, eliminate
from calibra_lakes.physics.column import Column, Grid

C_MU, C_1, C_2, SIGMA_EPSILON = 0.09, 1.44, 1.92, 1.3
C_3_STABLE, C_3_UNSTABLE = -0.4, 1.0
STEADY_RICHARDSON = (C_2 - C_1) / (C_2 - C_3_STABLE)
SEEDING = 5e-5  # 1/s; chosen so that long steps give what short ones do
KARMAN = 0.41
SURFACE_ROUGHNESS = 0.1  # m
LEAST_ENERGY = 1e-9  # m²/s²
LEAST_DISSIPATION = 1e-12  # m²/s³
LEAST_VISCOSITY, MOST_VISCOSITY = 1e-10, 1.0  # m²/s


@kernel
def advance_turbulence(column: Column, grid: Grid, friction: Real, dt: float) -> None:
    """One step of k and ε, under a friction velocity in m/s. Sinks are implicit, so both stay positive."""
    faces = len(grid.volume) - 1
    _start(column, grid, faces, dt)
    energy, dissipation = _wall(grid, friction, dt)
    for i in range(faces - 1, -1, -1):
        k, epsilon, viscosity = column.energy[i], column.dissipation[i], column.viscosity[i]
        between, per_energy = column.share[i], column.other_share[i]
        shear, buoyancy = viscosity * column.shear[i], -viscosity * column.stability[i]
        rising = maximum(buoyancy, 0.0)
        volume = grid.face_volume[i]

        kept = volume * (1.0 + per_energy * (epsilon + (rising - buoyancy)))
        node, energy = eliminate(energy, kept, between, between, volume * (k + dt * (shear + rising)))
        column.energy[i], column.share[i] = node.own, node.share

        gain = C_1 * shear + maximum(C_3_UNSTABLE * buoyancy, C_3_STABLE * buoyancy)
        kept, source = (
            volume * (1.0 + per_energy * C_2 * epsilon),
            volume * epsilon * (1.0 + per_energy * gain),
        )
        between *= 1.0 / SIGMA_EPSILON
        node, dissipation = eliminate(dissipation, kept, between, between, source)
        column.dissipation[i], column.other_share[i] = node.own, node.share
    _substitute(column, faces)


@kernel
def _start(column: Column, grid: Grid, faces: int, dt: float) -> None:
    """Seeds k, ε and the viscosity. Leaves each face's coupling to the one below, and dt / k, in the shares.

    This has a loop of its own so that the elimination need not wait for its divisions.
    """
    below = 0.0
    for i in range(faces):
        column.share[i] = (below + column.viscosity[i]) * (0.5 * dt * grid.passage[i])
        below = column.viscosity[i]
        k, viscosity = _seeded(column, grid, i, dt)
        column.energy[i], column.viscosity[i] = k, viscosity
        column.dissipation[i], column.other_share[i] = C_MU * k * k / viscosity, dt / k


@kernel
def _seeded(column: Column, grid: Grid, i: int, dt: float) -> tuple[Real, Real]:
    """The k and the viscosity from which face i starts its step.

    Turbulence starts within minutes, which a long step cannot follow from next to nothing. So where the
    flow is unstable, it is at least that of small eddies in equilibrium. They vanish with the step.
    """
    rate_squared = column.shear[i] - column.stability[i] * (1.0 / STEADY_RICHARDSON)
    size_squared = SEEDING * dt * grid.thickness[i] * grid.thickness[i]
    k = maximum(maximum(column.energy[i], rate_squared * (size_squared * (1.0 / sqrt(C_MU)))), LEAST_ENERGY)
    viscosity = maximum(column.viscosity[i], LEAST_VISCOSITY)
    seeded = rate_squared * (size_squared * size_squared) > viscosity * viscosity
    if any_lane(seeded):
        viscosity = where(seeded, sqrt(rate_squared) * size_squared, viscosity)
    return k, viscosity


@kernel
def _substitute(column: Column, faces: int) -> None:
    """From the bottom up: the new k and ε, and the viscosity that they make."""
    energy, dissipation = 0.0, 0.0
    for i in range(faces):
        energy = column.energy[i] + column.share[i] * energy
        dissipation = column.dissipation[i] + column.other_share[i] * dissipation
        k = maximum(energy, LEAST_ENERGY)
        # Stratification bounds the size of eddies.
        least = maximum(0.212 * k * sqrt(maximum(column.stability[i], 0.0)), LEAST_DISSIPATION)
        column.energy[i] = k
        column.viscosity[i] = minimum(C_MU * k * k / maximum(dissipation, least), MOST_VISCOSITY)


@kernel
def _wall(grid: Grid, friction: Real, dt: float) -> tuple[Eliminated, Eliminated]:
    """Ties k and ε at the uppermost face to the law of the wall in the middle of the top layer."""
    face = len(grid.volume) - 2
    distance = 0.5 * grid.thickness[face + 1] + SURFACE_ROUGHNESS
    k = friction * friction * (1.0 / sqrt(C_MU))
    epsilon = friction * friction * friction * (1.0 / (KARMAN * distance))
    tie = friction * (KARMAN * dt * grid.face_area[face])
    weaker = tie * (1.0 / SIGMA_EPSILON)
    return Eliminated(tie, tie * k), Eliminated(weaker, weaker * epsilon)
