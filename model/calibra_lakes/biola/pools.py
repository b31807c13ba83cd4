"""The pools of BIOLA's water, and its rooted plants. All organic matter has one composition."""

import math
from typing import Any

from calibra_lakes.biola import loads
from calibra_lakes.ecology.declarations import REDFIELD, Pool

SEED = 1e-4
"""g C of plants, in a m³ or on a m², that survive the winter."""


def _pool(name: str, description: str, unit: str = "g C/m³", content: Any = REDFIELD, **more: Any) -> Pool:
    return Pool(name, unit, content, description=description, initial=f"initial_{name}", **more)


_ALGAE: dict[str, Any] = {"floor": SEED, "seeded": True, "shades": "algal_shading", "group": "algae"}
_FISH: dict[str, Any] = {"swims": True, "removed_by": ("fish_removal",), "group": "animals"}

PHOSPHATE = _pool("phosphate", "Phosphate, as P", "g P/m³", {"P": 1.0}, inflow=loads.phosphate)
DISSOLVED_N = _pool(
    "dissolved_n", "Dissolved inorganic nitrogen", "g N/m³", {"N": 1.0}, inflow=loads.dissolved_n
)
OXYGEN = _pool("oxygen", "Oxygen; below zero, sulphide", "g O2/m³", {}, floor=-math.inf, inflow=loads.oxygen)
PHYTOPLANKTON = _pool(
    "phytoplankton", "Algae other than cyanobacteria, as carbon", sinks="algal_sinking", **_ALGAE
)
CYANOBACTERIA = _pool("cyanobacteria", "Cyanobacteria, as carbon", sinks="cyanobacteria_sinking", **_ALGAE)
ZOOPLANKTON = _pool("zooplankton", "Zooplankton, as carbon", group="animals")
DETRITUS = _pool(
    "detritus",
    "Detritus, as carbon",
    sinks="detritus_sinking",
    shades="detritus_shading",
    inflow=loads.detritus,
)
PLANKTIVORES = _pool("planktivores", "Planktivorous fish, as carbon", **_FISH)
PISCIVORES = _pool("piscivores", "Piscivorous fish, as carbon", **_FISH)
MACROPHYTES = _pool("macrophytes", "Macrophytes, as carbon", "g C/m²", place="bed", floor=SEED, removed_by=())

CARRIED = (PHOSPHATE, DISSOLVED_N, OXYGEN, PHYTOPLANKTON, CYANOBACTERIA, ZOOPLANKTON, DETRITUS)
FISH = (PLANKTIVORES, PISCIVORES)
