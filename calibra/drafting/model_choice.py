"""Chooses among the installed models that declare a starter study."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from calibra.drafting.basins import Basin
from calibra.drafting.coverage import lacking_loads
from calibra.ensemble.contract import Model
from calibra.ensemble.registry import find_model, names_of
from calibra.ensemble.starter import StarterStudy
from calibra.errors import CalibraError


class Candidate(NamedTuple):
    model: Model
    starter: StarterStudy

    @property
    def inflow_columns(self) -> str:
        """What an inflow should have, in words."""
        *others, last = ["flow", *(columns[0] for columns in self.starter.loads.values())]
        return f"{', '.join(others)} and {last}" if others else last

    def is_fed(self, basins: Sequence[Basin]) -> bool:
        """Whether some inflow brings all the loads that it needs."""
        inflows = (inflow for basin in basins for inflow in basin.inflows)
        return not self.starter.loads or any(not lacking_loads(inflow, self.starter) for inflow in inflows)


def candidates(wanted: str | None) -> list[Candidate]:
    models = [find_model(name) for name in ([wanted] if wanted else names_of("model"))]
    if able := [Candidate(model, model.starter) for model in models if model.starter]:
        return able
    if not wanted:
        raise CalibraError("no installed model declares a starter study, so none can be drafted.")
    others = ", ".join(candidate.model.name for candidate in candidates(None))
    raise CalibraError(f"the model {wanted} declares no starter study. A draft can be made for: {others}.")


def best_candidate(
    among: Sequence[Candidate], basins: Sequence[Basin], observed: Collection[str]
) -> Candidate:
    """One that can be both driven and fitted; failing that, fitted. Among equals, the one that fits most."""

    def merit(candidate: Candidate) -> tuple[int, ...]:
        starter, fed = candidate.starter, candidate.is_fed(basins)
        driven = (fed or starter.guesses_loads) and (
            starter.runs_on_profiles or all(basin.weather for basin in basins)
        )
        fitted = len(starter.fitted(observed))
        # Where no samples call for more, a model that lacks its loads is the worse choice.
        return (
            bool(fitted) and driven,
            bool(fitted),
            fitted,
            fed,
            len(starter.loads) * (not fitted),
            -len(starter.loads),
        )

    return max(among, key=merit)
