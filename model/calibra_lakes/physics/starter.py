"""The first study that `calibra init` drafts for the physics."""

from calibra.ensemble.starter import StarterStudy
from calibra_lakes.lake.weather import NEEDS

STARTER = StarterStudy(
    purpose="temperature, mixing and ice",
    parameters={"temperature": {}},
    stand_ins={"ice_thickness": "temperature"},
    weather=NEEDS,
    years=15,
)
