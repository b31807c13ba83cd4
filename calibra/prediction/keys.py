"""The keys of [prediction]."""

from pydantic import Field

from calibra.sections import Section
from calibra.study.analyses import AnalysisTables


class PredictionKeys(Section):
    draws: int = Field(default=400, ge=10, le=1000)
    """Posterior draws that are run for the bands."""


class PredictionTables(AnalysisTables):
    prediction: PredictionKeys = PredictionKeys()
