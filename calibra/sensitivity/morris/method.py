"""Morris's method, which screening brings with it."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import pandas as pd
from pydantic import Field

from calibra.ensemble.runner import Runner
from calibra.presentation.account import Account
from calibra.presentation.blocks import Bars, Part, Table
from calibra.presentation.finding import Finding
from calibra.presentation.results import StoredResults, rows_of
from calibra.presentation.wording import with_unit
from calibra.sensitivity.common_keys import CommonKeys
from calibra.sensitivity.effects import PLACE, bars_by_output, leaders, ranking_by_size, undefined_cautions
from calibra.sensitivity.estimating import RESAMPLES
from calibra.sensitivity.method import Factors, Method, Outcome, Printed
from calibra.sensitivity.morris.screening import Screening
from calibra.sensitivity.morris.trajectories import Trajectories
from calibra.sensitivity.runs import stacked

_READING = (
    "μ* is how far a parameter moves the output over its whole range, on average, with its 95 % interval. A "
    "σ as large as μ* means that the effect is curved, or depends on other parameters."
)
_REFERENCES = (
    "Campolongo, F., Cariboni, J. and Saltelli, A. (2007). An effective screening design for sensitivity "
    "analysis of large models. Environmental Modelling & Software 22, 1509–1518.",
    "Morris, M. D. (1991). Factorial sampling plans for preliminary computational experiments. "
    "Technometrics 33, 161–174.",
)


class MorrisKeys(CommonKeys):
    trajectories: int = Field(default=64, ge=4)
    """Morris's r. It takes r·(factors + 1) runs."""


class Morris(Method[MorrisKeys]):
    titles: ClassVar = {"morris": "Morris"}
    schema = MorrisKeys
    charts = ("morris",)

    def __init__(self, keys: MorrisKeys, factors: Factors) -> None:
        self._keys, self._factors, study = keys, factors, factors.study
        self.runs = keys.trajectories * (len(set(factors.of_unknowns)) + 1)
        factors.require_room(self.runs, keys.trajectories * RESAMPLES, "Morris", "trajectories")
        self._summaries, self._screening = list(factors.summaries), None
        if keys.screen:
            moved_by: dict[str, set[str]] = {name: set() for name in study.space.varied}
            for unknown, factor in zip(factors.space.unknowns, factors.of_unknowns, strict=True):
                moved_by[unknown.name].add(factor)
            self._screening = Screening.plan(study, keys.screen, moved_by, self._summaries)

    @classmethod
    def chosen(cls, keys: MorrisKeys) -> list[str]:
        return list(cls.titles) if keys.screen else super().chosen(keys)

    def run(self, runner: Runner) -> Outcome:
        factors, summaries = self._factors, self._summaries
        trajectories = Trajectories.draw(factors.of_unknowns, self._keys.trajectories, factors.study.seed)
        z = trajectories.z([unknown.prior for unknown in factors.space.unknowns])
        outputs = factors.run(runner, z, summaries, "Morris").complete("effects")
        frames = [trajectories.analyse(output) for output in outputs]
        effects = stacked(summaries, frames)
        cautions = undefined_cautions("Morris effects", effects)
        outcome = Outcome({"morris": effects}, {"trajectories": self._keys.trajectories}, cautions)
        if screening := self._screening:
            scores = screening.scores
            decisions = screening.decide(stacked((summaries[i] for i in scores), (frames[i] for i in scores)))
            outcome.tables["screening"] = decisions
            outcome.facts["screening"] = {
                "threshold": screening.threshold,
                "kept": list(decisions.loc[decisions["kept"], "parameter"]),
                "dropped": list(decisions.loc[~decisions["kept"], "parameter"]),
            }
        return outcome

    @staticmethod
    def printout(tables: Mapping[str, pd.DataFrame]) -> Iterator[Printed]:
        if len(tables["morris"]):
            first = leaders(tables["morris"], "mu_star")[[*PLACE, "parameter", "mu_star", "mu", "sigma"]]
            yield "Morris effects of the leading parameters, in the output's unit", first
        if len(decisions := tables["screening"]):
            kept = decisions["kept"]
            yield f"Screening keeps for the calibration: {', '.join(decisions.loc[kept, 'parameter'])}."
            yield "Dropped, and held at their starting values", decisions.loc[~kept, ["parameter", "reason"]]

    @staticmethod
    def bars(results: StoredResults, output: str | None) -> Bars:
        effects = results.require("sensitivity_morris", output=output)
        name = effects["output"].iloc[0]
        axis = with_unit("Effect over the whole range", results.summary_unit(name))
        return Bars(f"Morris: {name}", effects, {"mu_star": "μ*", "sigma": "σ"}, axis)

    @staticmethod
    def section(results: StoredResults) -> list[Part]:
        parts = bars_by_output(results, "morris", Morris.bars, "Morris's effects", _READING)
        if decisions := rows_of(results.table("sensitivity_screening")):
            rows = [[row.parameter, "kept" if row.kept else "held", row.reason] for row in decisions]
            parts.append(Table("Screening for the calibration", ["Parameter", "Decision", "Reason"], rows, 3))
        return parts

    @staticmethod
    def ranking(results: StoredResults) -> list[Finding]:
        return ranking_by_size(results.table("sensitivity_morris"), "mu_star", "by Morris's effects")

    @staticmethod
    def account(facts: Mapping[str, Any]) -> Account | None:
        if "trajectories" not in facts:
            return None
        text = (
            "Elementary effects (Morris 1991; Campolongo et al. 2007) were taken along "
            f"{facts['trajectories']} trajectories."
        )
        if "screening" in facts:
            text += (
                " A parameter was kept for calibration if its μ* on some RMSE could reach "
                f"{100 * facts['screening']['threshold']:g} % of the largest."
            )
        return Account(text, _REFERENCES)
