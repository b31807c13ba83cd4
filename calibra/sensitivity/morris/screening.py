"""Decides which parameters are worth calibrating, from their Morris effects on the calibration's RMSE."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from calibra.sensitivity.common_keys import SummaryKeys
from calibra.sensitivity.summaries import Summary, by_basin, include
from calibra.study.load import Study

_COLUMNS = ["parameter", "kept", "share", "output", "basin", "reason"]


@dataclass(frozen=True)
class Screening:
    threshold: float
    scores: Sequence[int]
    """The positions of the RMSEs among Morris's summaries."""
    factors: Mapping[str, set[str]]
    """For each parameter with a prior, the factors that move it: none, one, or one for each basin."""

    @classmethod
    def plan(
        cls, study: Study, threshold: float, factors: Mapping[str, set[str]], summaries: list[Summary]
    ) -> Self:
        """Adds the RMSE of every observed variable to `summaries`."""
        if study.observations is None or study.observations.for_calibration.empty:
            cause = "screening goes by the fit, so it needs samples in the calibration period."
            raise study.file.error(cause, "sensitivity", "screen")
        scores = [
            include(study, summaries, score, "screen")
            for variable in study.observations.for_calibration["variable"].unique()
            for score in by_basin(study, SummaryKeys(variable=variable, summary="rmse"), "screen")
        ]
        return cls(threshold, scores, factors)

    def decide(self, effects: pd.DataFrame) -> pd.DataFrame:
        """A row for each parameter, from the Morris table of the scores.

        Holding what matters does more harm than fitting what does not, so every doubt keeps a parameter: it
        is judged by the top of its interval, on the score and in the basin where it does most.
        """
        strongest = effects.groupby(["output", "basin"])["mu_star"].transform("max")
        shares = effects.assign(share=effects["mu_star_high"] / strongest).dropna(subset="share")
        shares = shares.sort_values("share", ascending=False, kind="stable")
        rows = [
            (name, *self._verdict(factors, shares[shares["parameter"].isin(factors)]))
            for name, factors in self.factors.items()
        ]
        return pd.DataFrame(rows, columns=_COLUMNS)

    def _verdict(self, factors: set[str], shares: pd.DataFrame) -> tuple[Any, ...]:
        if not factors:
            return True, np.nan, "", "", "It is not among sensitivity.parameters, so it was not screened."
        if shares.empty:
            return True, np.nan, "", "", "No score responds to any parameter, so nothing can be ruled out."
        top = shares.iloc[0]
        share = min(float(top["share"]), 1.0)
        kept = share >= self.threshold
        size = f"up to {100 * share:.3g} % as much as the strongest parameter"
        if share == 1.0:
            reason = f"It is among the strongest influences on {top['output']} in {top['basin']}."
        elif kept:
            reason = f"It moves {top['output']} in {top['basin']} {size}."
        elif share > 0.0:
            reason = f"It moves the scores only {size}, where {100 * self.threshold:g} % is needed."
        else:
            return False, 0.0, "", "", "It moved no score of the calibration period in any run."
        return kept, share, top["output"], top["basin"], reason
