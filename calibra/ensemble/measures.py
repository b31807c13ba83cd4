"""The earlier name of `interventions`, kept for models that import their events from here."""

import sys
from typing import Any

from calibra.ensemble import interventions


def __getattr__(name: str) -> Any:
    kinds = interventions.installed_interventions().values()
    for module in (interventions, *(sys.modules[kind.__module__] for kind in kinds)):
        if not name.startswith("_") and hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
