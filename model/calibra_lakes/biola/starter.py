"""The first study that `calibra init` drafts for BIOLA."""

from collections.abc import Collection

from calibra.ensemble.starter import BasinForm, StarterStudy
from calibra_lakes.lake.weather import NEEDS

_SHALLOW = 6.0  # m; a lake no deeper than this seldom stays stratified
_COARSE_LAYERS = 6


def _coarse_layers(depth: float, fitted: Collection[str]) -> BasinForm:
    why = "for a quick first study. Remove the key for thin layers."
    if depth <= _SHALLOW:
        return BasinForm({"layers": "mixed"}, f"a fully mixed basin, {why}")
    if "oxygen" in fitted:
        return BasinForm({"layer_thickness": round(depth / _COARSE_LAYERS, 1)}, f"thick layers, {why}")
    return BasinForm({"layers": "two"}, f"two layers, {why}")


STARTER = StarterStudy(
    purpose="nutrients, algae and oxygen",
    parameters={
        "total_p": {
            "detritus_sinking": {"prior": "loguniform", "min": 0.01, "max": 3},
            "sediment_decay": {},
        },
        "chlorophyll": {
            "algal_growth": {"min": 0.6, "max": 4},
            "zooplankton_mortality": {"min": 0.01, "max": 0.2},
        },
        "total_n": {"sediment_denitrification": {}},
        "oxygen": {"sediment_decay": {}, "detritus_decay": {}},
    },
    stand_ins={"phosphate": "total_p", "dissolved_n": "total_n"},
    weather=NEEDS,
    loads={
        "phosphorus": ("total_p", "phosphate"),
        "nitrogen": ("total_n", "dissolved_n", "nitrate", "ammonium"),
    },
    runs_on_profiles=True,
    basin_form=_coarse_layers,
    options={"steps_per_day": 12},
    years=6,
    sobol_samples=256,
    max_runs=60_000,
)
