"""For each basin and variable: does it beat the baselines, meet James's criteria, and keep its band?"""

import contextlib
import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import bdtr

from calibra.presentation.finding import Finding
from calibra.presentation.results import groups_of, rows_of
from calibra.presentation.wording import amount, counted, fixed, listed, number, percent
from calibra.report.intervals import TimedFit, score_intervals, subset
from calibra.report.stored import Stored
from calibra.scoring.baselines import BASELINES, forecasts
from calibra.scoring.metrics import UndefinedScore, climatology_rmse, climatology_skill, rmse

_NARROW, _WIDE = 0.85, 0.98  # shares of the samples inside a 90 % band
_CHANCE = 0.01
_FEWEST_FOR_BAND, _FEWEST_FOR_WIDE = 10, 50
_STRUCTURE = (
    "Where the model does not beat the baselines, do not use it to forecast. Look at its series and its "
    "errors by season for a missing load or process."
)


@dataclass(frozen=True)
class Judgement:
    """Made on the validation period if that has samples."""

    title: str
    period: str
    season: Finding
    james: Finding
    band: Finding | None


def judge(stored: Stored) -> list[Judgement]:
    judgements = []
    for (basin, variable), periods in groups_of(stored.scores, "basin", "variable"):
        score = max(rows_of(periods), key=lambda row: row.period == "validation")
        season = _against_season(score, stored.unit(variable))
        season = _with_other_baselines(season, stored, score)
        if season.tone == "good" and variable in stored.study.get("unfounded", ()):
            season = Finding(
                "doubtful", season.claim, f"{season.detail} But its loads were fitted, not measured."
            )
        title = stored.title(variable, basin)
        judgements.append(Judgement(title, score.period, season, _by_james(score), _band(stored, score)))
    return judgements


def _against_season(score: Any, unit: str) -> Finding:
    skill, low, high = score.climatology_skill, score.climatology_skill_low, score.climatology_skill_high
    error = f"RMSE {amount(score.rmse, unit)}"
    if math.isnan(skill):
        return Finding("neutral", "Cannot be compared with the seasonal mean.", f"{error}.")
    detail = f"{error} against {number(score.climatology_rmse)}"
    # The skill is taken only over the samples that have a seasonal mean, so it gives the RMSE of those.
    common = score.climatology_rmse * math.sqrt(1.0 - skill)
    if not math.isclose(common, score.rmse, rel_tol=1e-6, abs_tol=1e-6 * score.climatology_rmse):
        detail = f"RMSE {amount(common, unit)} against {number(score.climatology_rmse)}"
        detail += " in the months that can be compared"
    if skill <= 0:
        chance = ", though the gap may be chance" if high > 0 else ""
        return Finding("bad", "Worse than the seasonal mean.", f"{detail}{chance}.", _STRUCTURE)
    if low > 0:
        return Finding("good", "Beats the seasonal mean.", f"{detail}.")
    few = ", on few dates" if math.isnan(low) else ""
    return Finding("doubtful", "Beats the seasonal mean, perhaps by chance.", f"{detail}{few}.")


def _with_other_baselines(season: Finding, stored: Stored, score: Any) -> Finding:
    """The verdict is that against the hardest baseline."""
    if season.tone in ("neutral", "bad"):
        return season
    samples = stored.require("matched", basin=score.basin, variable=score.variable)
    samples = samples.assign(value=samples["observed"], by_depth=stored.has_depth(score.variable))
    timed, rivals = stored.fits[score.basin, score.variable, score.period], {}
    for name, forecast in forecasts(samples, stored.study["aggregate"])[score.period][1].items():
        shared = np.flatnonzero(np.isfinite(forecast))
        if 2 * len(shared) >= len(forecast):
            fit = subset(dataclasses.replace(timed.fit, climatology=forecast), shared)
            with contextlib.suppress(UndefinedScore):
                rivals[name] = (
                    climatology_skill(fit)[0],
                    TimedFit(fit, np.unique(timed.time[shared], return_inverse=True)[1]),
                )
    if (name := min(rivals, key=lambda name: rivals[name][0], default="seasonal_mean")) == "seasonal_mean":
        return season
    skill, hardest = rivals[name]
    errors = f"{number(rmse(hardest.fit)[0])} against {number(climatology_rmse(hardest.fit))}"
    detail = f"{season.detail} The hardest baseline is {BASELINES[name]}: {errors}."
    if skill <= 0:
        return Finding("bad", f"Beats the seasonal mean, but not {BASELINES[name]}.", detail, _STRUCTURE)
    if score_intervals(hardest, ["climatology_skill"]).get("climatology_skill_low", 0.0) > 0:
        return dataclasses.replace(season, detail=detail)
    return Finding("doubtful", "Beats the seasonal mean, perhaps by chance.", detail)


def spread_of(score: Any) -> str:
    """Version 0.1.0 knew only that of stations."""
    return str(getattr(score, "spread", "stations" * math.isfinite(score.lme)))


def _by_james(score: Any) -> Finding:
    bias = f"{fixed(score.pct_bias, 0)}\N{NO-BREAK SPACE}%"
    if score.meets_james == "yes":
        return Finding("good", "Meets James's criteria.", f"The bias is {bias}.")
    if score.meets_james != "no":
        if math.isnan(score.pct_bias):
            return Finding("neutral", "James's criteria do not apply.", "The observed mean is 0.")
        detail = f"Bias ({bias}) and %RMSE pass; the rest need means of several stations."
        return Finding("neutral", "James's criteria stay open.", detail)
    tests = {
        f"bias ({bias})": abs(score.pct_bias) >= 25,
        f"%RMSE ({fixed(score.pct_rmse_james, 0)})": score.pct_rmse_james >= 25,
        f"LME ({fixed(score.lme)})": score.lme <= 0 and spread_of(score) == "stations",
        f"%Corr ({fixed(score.pct_corr, 0)})": score.pct_corr <= 50 and spread_of(score) == "stations",
    }
    failed = listed(name for name, fails in tests.items() if fails)
    return Finding("bad", "Fails James's criteria.", f"It misses on {failed}.")


def _band(stored: Stored, score: Any) -> Finding | None:
    if (coverage := stored.table("coverage")) is None:
        return None
    labels = {"basin": score.basin, "variable": score.variable, "period": score.period}
    shares = coverage.loc[(coverage[list(labels)] == list(labels.values())).all(axis="columns"), "coverage"]
    if shares.empty:
        return Finding("neutral", "No band for samples.", "This variable was not fitted.")
    inside, samples = shares.iloc[0], stored.require("matched", **labels)
    detail = f"It holds {percent(inside)} of {counted(len(samples), 'sample')}."
    if len(samples) < _FEWEST_FOR_BAND:
        return Finding("neutral", "Too few samples to test the 90 % band.", detail)
    if inside < _NARROW:
        # The samples of one day err together, so only days count as independent trials.
        days = samples["date"].dt.normalize().nunique()
        if bdtr(round(inside * days), days, 0.9) > _CHANCE:
            return Finding("doubtful", "The 90 % band may be too narrow.", detail)
        advice = (
            "Where a band is too narrow, it understates the risk. Look for a change in the lake that the "
            "model "
            'lacks, and for outliers, which distribution = "student" under [errors] allows for.'
        )
        return Finding("bad", "The 90 % band is too narrow.", detail, advice)
    if inside > _WIDE and len(samples) >= _FEWEST_FOR_WIDE:
        return Finding("doubtful", "The 90 % band is wider than it need be.", detail)
    return Finding("good", "The 90 % band holds.", detail)
