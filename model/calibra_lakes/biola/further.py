"""Processes that BIOLA's authors left out, which a study switches on with the key `further`."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

from calibra.ensemble.declarations import Parameter, declared_parameters
from calibra.lanes import Real, maximum
from calibra_lakes.biola import loads
from calibra_lakes.biola.formulations import theta
from calibra_lakes.biola.parameters import ASSUMED, REVIEW, positive, rate, share
from calibra_lakes.biola.pools import CYANOBACTERIA, DETRITUS, DISSOLVED_N, OXYGEN, PHOSPHATE, PHYTOPLANKTON
from calibra_lakes.biola.sediment.pore_water import oxic_share
from calibra_lakes.biola.sediment.processes import DEEP_CARBON, DEEP_PHOSPHATE, SEDIMENT_PHOSPHATE
from calibra_lakes.ecology.declarations import N_PER_C, P_PER_C, Pool, Process, outside, process
from calibra_lakes.lake.chemistry import O2_PER_C_OF_PERS, saturation

FurtherName = Literal[
    "algal-losses", "warm-cyanobacteria", "humic-oxygen-demand", "calm-gas-exchange", "mineral-p",
    "p-burial", "anoxic-release", "secchi",
]  # fmt: skip
_HALF_OXYGEN = 0.5  # g O2/m³, at which aerobic decay is halved


# fmt: off
class FurtherParameters(NamedTuple):
    algal_respiration: Annotated[Real, rate(
        "Respiration of algae at 20 °C", "1/d", 0.06, 0.01, 0.3, "", REVIEW)]
    algal_mortality: Annotated[Real, rate(
        "Death of phytoplankton at 20 °C", "1/d", 0.03, 0.003, 0.3, "", REVIEW)]
    cyanobacteria_temperature_coefficient: Annotated[Real, positive(
        "Factor on the growth of cyanobacteria for each °C", "1", 1.12, 1.04, 1.2, "", ASSUMED)]
    humic_oxygen_demand: Annotated[Real, rate(
        "Oxygen that dissolved organic matter uses at 20 °C", "g O2/m³/d", 0.012, 0.0015, 0.1, "", ASSUMED)]
    gas_exchange_factor: Annotated[Real, rate(
        "Factor on the exchange of oxygen with the air", "1", 1.0, 0.4, 4, "", "Cole and Caraco 1998")]
    anoxic_p_release: Annotated[Real, rate(
        "Release of the lower sediment's phosphate to anoxic water at 20 °C", "1/d", 3e-5, 1e-6, 1e-3, "",
        ASSUMED)]
    anoxic_n_release: Annotated[Real, rate(
        "Decay there that gives ammonium to anoxic water at 20 °C", "1/d", 3e-5, 2e-6, 5e-4, "", ASSUMED)]
    mineral_p_share: Annotated[Real, share(
        "Share of the inflows' phosphorus that is bound to clay", 0.3, 0.0, 0.8, "", ASSUMED)]
    mineral_p_sinking: Annotated[Real, rate(
        "Sinking of that clay", "m/d", 0.1, 0.005, 2, "", ASSUMED)]
    phosphate_burial: Annotated[Real, rate(
        "Burial of the upper sediment's inorganic phosphorus", "1/d", 3e-3, 3e-4, 0.03, "", ASSUMED)]
    secchi_product: Annotated[Real, positive(
        "Secchi depth times the extinction of light", "1", 1.7, 1.2, 2.4, "", "Poole and Atkins 1929")]
# fmt: on


MINERAL_P = Pool(
    "mineral_p",
    "g P/m³",
    {"P": 1.0},
    description="Phosphorus bound to suspended clay",
    sinks="mineral_p_sinking",
    settles_to=SEDIMENT_PHOSPHATE,
    inflow=loads.mineral_p,
)


def _respiration(algae: Pool) -> Process:
    @process({algae: -1.0, PHOSPHATE: P_PER_C, DISSOLVED_N: N_PER_C, OXYGEN: -O2_PER_C_OF_PERS}, REVIEW)
    def algal_respiration(p: Any, c: Any, water: Any) -> Any:
        """Algae respire, and give their nutrients back."""
        return p.algal_respiration * theta(p, water.temperature) * getattr(c, algae.name)

    return algal_respiration


@process({PHYTOPLANKTON: -1.0, DETRITUS: 1.0}, REVIEW)
def algal_death(p: Any, c: Any, water: Any) -> Any:
    """Phytoplankton die uneaten."""
    return p.algal_mortality * theta(p, water.temperature) * c.phytoplankton


@process({OXYGEN: -1.0}, ASSUMED)
def humic_oxygen_demand(p: Any, c: Any, water: Any) -> Any:
    """Dissolved organic matter from the catchment decays. It is too plentiful to run out."""
    return (
        p.humic_oxygen_demand * theta(p, water.temperature) * saturation(maximum(c.oxygen, 0.0), _HALF_OXYGEN)
    )


@process(
    {SEDIMENT_PHOSPHATE: -1.0, outside("buried_p", {"P": 1.0}): 1.0}, "Ahlkrona 2002, 4.1", name="burial"
)
def phosphate_burial(p: Any, c: Any, water: Any) -> Any:
    """Inorganic phosphorus is buried, or bound in minerals that do not dissolve."""
    return p.phosphate_burial * c.sediment_phosphate


def _anoxia(p: Any, water: Any) -> Real:
    """1 under anoxic water at 20 °C, and 0 above the critical oxygen."""
    return (1.0 - oxic_share(water.start.oxygen, p.critical_oxygen)) * theta(p, water.temperature)


@process({DEEP_PHOSPHATE: -1.0, PHOSPHATE: 1.0}, "Ahlkrona 2002, 4.1", name="phosphate_release")
def anoxic_p_release(p: Any, c: Any, water: Any) -> Any:
    """Iron dissolves under anoxic water, and gives up the phosphate of past decades."""
    return p.anoxic_p_release * _anoxia(p, water) * c.deep_sediment_phosphate


@process({DEEP_CARBON: -1.0, DISSOLVED_N: N_PER_C, DEEP_PHOSPHATE: P_PER_C}, ASSUMED)
def anoxic_n_release(p: Any, c: Any, water: Any) -> Any:
    """Old organic matter ferments, and under anoxic water no nitrification holds its ammonium back."""
    return p.anoxic_n_release * _anoxia(p, water) * c.deep_sediment_carbon


@dataclass(frozen=True)
class Part:
    parameters: tuple[str, ...]
    processes: tuple[Process, ...] = ()
    pools: tuple[Pool, ...] = ()
    sediments: tuple[str, ...] = ("one-layer", "two-layer", "switch")
    """Those that it works with."""


_OWN_BEDS = ("one-layer", "two-layer")
PARTS: dict[FurtherName, Part] = {
    "algal-losses": Part(
        ("algal_respiration", "algal_mortality"),
        (_respiration(PHYTOPLANKTON), _respiration(CYANOBACTERIA), algal_death),
    ),
    "warm-cyanobacteria": Part(("cyanobacteria_temperature_coefficient",)),
    "humic-oxygen-demand": Part(("humic_oxygen_demand",), (humic_oxygen_demand,)),
    "mineral-p": Part(("mineral_p_share", "mineral_p_sinking"), pools=(MINERAL_P,), sediments=_OWN_BEDS),
    "p-burial": Part(("phosphate_burial",), (phosphate_burial,), sediments=_OWN_BEDS),
    "calm-gas-exchange": Part(("gas_exchange_factor",)),
    "anoxic-release": Part(
        ("anoxic_p_release", "anoxic_n_release"),
        (anoxic_p_release, anoxic_n_release),
        sediments=("two-layer",),
    ),
    "secchi": Part(("secchi_product",)),
}


def parameters_of(chosen: Collection[FurtherName]) -> tuple[Parameter, ...]:
    names = {name for part in chosen for name in PARTS[part].parameters}
    return tuple(one for one in declared_parameters(FurtherParameters) if one.name in names)
