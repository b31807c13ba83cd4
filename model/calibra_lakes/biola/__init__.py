"""BIOLA (Pers 2002; Ahlkrona 2002). A study's own processes name these pools."""

from calibra_lakes.biola.pools import (
    CYANOBACTERIA,
    DETRITUS,
    DISSOLVED_N,
    MACROPHYTES,
    OXYGEN,
    PHOSPHATE,
    PHYTOPLANKTON,
    PISCIVORES,
    PLANKTIVORES,
    ZOOPLANKTON,
)
from calibra_lakes.biola.sediment.processes import SEDIMENT_AMMONIUM, SEDIMENT_CARBON, SEDIMENT_PHOSPHATE

__all__ = [
    "CYANOBACTERIA",
    "DETRITUS",
    "DISSOLVED_N",
    "MACROPHYTES",
    "OXYGEN",
    "PHOSPHATE",
    "PHYTOPLANKTON",
    "PISCIVORES",
    "PLANKTIVORES",
    "SEDIMENT_AMMONIUM",
    "SEDIMENT_CARBON",
    "SEDIMENT_PHOSPHATE",
    "ZOOPLANKTON",
]
