"""Which parameters matter, by their total Sobol indices."""

import pandas as pd

from calibra.presentation.finding import Finding
from calibra.presentation.results import groups_of
from calibra.presentation.wording import fixed, listed
from calibra.report.stored import Stored
from calibra.sensitivity.sobol import DUMMY

MATTERS = 0.05  # of an output's variance
_NEGLIGIBLE = 0.01
_ROUGH = 0.1
_NAMED = 3


def ranked(indices: pd.DataFrame) -> pd.DataFrame:
    """The factors of one output and basin, the strongest first."""
    return indices[indices["parameter"] != DUMMY].sort_values("ST", ascending=False, kind="stable")


def noise_floor(indices: pd.DataFrame) -> float:
    """How far from 0 the interval of the dummy's total index reaches."""
    return float(indices.loc[indices["parameter"] == DUMMY, ["ST_low", "ST_high"]].abs().to_numpy().max())


def influential(indices: pd.DataFrame) -> pd.DataFrame:
    factors = ranked(indices)
    return factors[factors["ST"] > max(MATTERS, noise_floor(indices))]


def margin(indices: pd.DataFrame) -> float:
    """Half the widest interval of a total index."""
    factors = ranked(indices)
    return float((factors["ST_high"] - factors["ST_low"]).max() / 2.0)


def influence_findings(stored: Stored) -> list[Finding]:
    """From the most thorough method that was used."""
    findings = []
    if (indices := stored.table("sensitivity")) is not None:
        findings = _by_sobol(indices)
    elif (effects := stored.table("sensitivity_morris")) is not None:
        findings = _by_size(effects, "mu_star", "by Morris's effects")
    elif (effects := stored.table("sensitivity_relative")) is not None:
        findings = _by_size(effects, "RS", "near the starting values")
    if dropped := stored.stages.get("sensitivity", {}).get("screening", {}).get("dropped"):
        findings.append(
            Finding("neutral", f"Screening set aside {listed(dropped)}.", "The fit hardly responds.")
        )
    return findings


def _by_size(effects: pd.DataFrame, column: str, how: str) -> list[Finding]:
    """Outputs have different units, so each effect counts as its share of its output's sum."""
    size = effects[column].abs()
    shares = (size / size.groupby([effects["output"], effects["basin"]]).transform("sum")).fillna(0.0)
    leaders = shares[shares > MATTERS].groupby(effects["parameter"]).sum().nlargest(_NAMED).index
    return [Finding("neutral", f"What matters most, {how}: {listed(leaders)}.")] if len(leaders) else []


def _by_sobol(indices: pd.DataFrame) -> list[Finding]:
    indices = indices.dropna(subset="ST")
    if indices.empty:
        return [Finding("doubtful", "No Sobol index is defined.", "The section on sensitivity says why.")]
    strong = pd.concat(influential(part) for _, part in groups_of(indices, "output", "basin"))
    leaders = strong.groupby("parameter")["ST"].sum().sort_values(ascending=False).index
    reach = ranked(indices).groupby("parameter")["ST_high"].max()
    idle = listed(reach[reach < _NEGLIGIBLE].index, 4)
    claim = (
        f"What matters most: {listed(leaders[:_NAMED])}."
        if len(leaders)
        else "No parameter stands out from noise."
    )
    detail = f"No output studied responds by as much as 1 % of its variance to {idle}." if idle else ""
    if len(leaders) > _NAMED:
        detail = f"Some outputs also respond to {listed(leaders[_NAMED:])}. {detail}".strip()
    findings = [Finding("neutral", claim, detail, f"Consider fixing {idle}." if idle else "")]
    if (widest := margin(indices)) > _ROUGH:
        advice = "Raise sensitivity.samples: four times as many halve the intervals of the Sobol indices."
        detail = f"A total index is uncertain by up to ±{fixed(widest)}."
        findings.append(Finding("doubtful", "The ranking is rough.", detail, advice))
    return findings
