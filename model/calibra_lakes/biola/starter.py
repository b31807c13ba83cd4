"""The first study that `calibra init` drafts for BIOLA."""

from calibra.ensemble.starter import StarterStudy
from calibra_lakes.lake.weather import NEEDS

STARTER = StarterStudy(
    purpose="nutrients, algae and oxygen",
    parameters={
        name: {} for name in ("temperature", "total_p", "chlorophyll", "total_n", "oxygen", "secchi_depth")
    },
    stand_ins={"phosphate": "total_p", "dissolved_n": "total_n"},
    weather=NEEDS,
    loads={
        "phosphorus": ("total_p", "phosphate"),
        "nitrogen": ("total_n", "dissolved_n", "nitrate", "ammonium"),
    },
    guesses_loads=True,
    runs_on_profiles=True,
    years=15,
)
