"""What the posterior draws say: how much was learnt, what trades off, and where basins differ."""

import itertools
import re
from typing import Any

import numpy as np
import pandas as pd

from calibra.presentation.finding import Finding
from calibra.presentation.results import groups_of, rows_of
from calibra.presentation.wording import labelled, listed
from calibra.report.stored import Stored

_EDGE = 0.02  # of a prior's range
_BOUNDED = re.compile(r"(log)?uniform, (\S+) to (\S+)")
_DIAGNOSES = {
    "uninformed": (
        "The data say little about {}.",
        "The estimate is mostly the prior.",
        "Fix the parameters that the data say little about, or sample what would reveal them.",
    ),
    "combination": (
        "Known only in combination: {}.",
        "One makes up for another.",
        "Of parameters that are known only in combination, fix one, or narrow its prior.",
    ),
    "bound": (
        "The fit pushes {} to the edge of the prior.",
        "That often makes up for a fault elsewhere.",
        "Widen a range that the fit pushes against only if the values beyond it are plausible.",
    ),
    "modes": (
        "The ensembles found different answers for {}.",
        "",
        "Where the ensembles disagree, narrow the range to the answer that makes sense.",
    ),
}
_DIFFERENCES = ["parameter", "basin", "other", "difference", "low", "high", "chance_higher", "differs"]


def model_draws(stored: Stored) -> pd.DataFrame | None:
    """The draws of the model's own parameters, without those of the errors and the pooling."""
    if stored.draws is None:
        return None
    fitted = fitted_names(stored)
    return stored.draws.loc[:, stored.draws.columns.get_level_values(0).isin(fitted)]


def fitted_names(stored: Stored) -> list[str]:
    steps = stored.stages.get("calibration", {}).get("steps", [])
    return list(dict.fromkeys(name for step in steps for name in step["parameters"]))


def prior_span(stored: Stored, column: Any) -> tuple[float, float]:
    """The ends of the posterior's 90 % interval, as quantiles of the prior."""
    assert stored.draws is not None and stored.prior_draws is not None
    prior = np.sort(stored.prior_draws[column].to_numpy())
    ends = np.quantile(stored.draws[column].to_numpy(), [0.05, 0.95])
    low, high = np.interp(ends, prior, (np.arange(len(prior)) + 0.5) / len(prior), left=0.0, right=1.0)
    return float(low), float(high)


def correlations(draws: pd.DataFrame) -> list[tuple[Any, Any, float]]:
    """The rank correlation of each pair of columns, the strongest first."""
    matrix = draws.iloc[:: max(len(draws) // 4000, 1)].rank().corr().fillna(0.0).to_numpy()
    pairs = [
        (first, second, float(matrix[i, j]))
        for (i, first), (j, second) in itertools.combinations(enumerate(draws.columns), 2)
    ]
    return sorted(pairs, key=lambda pair: -abs(pair[2]))


def basin_differences(stored: Stored) -> pd.DataFrame:
    """Basin minus other, draw by draw so that shared uncertainty cancels: median and 95 % interval."""
    rows = []
    if (draws := model_draws(stored)) is not None:
        columns: list[Any] = list(draws.columns)
        for first, second in itertools.combinations(columns, 2):
            if first[0] == second[0]:
                gaps = (draws[first] - draws[second]).to_numpy()
                middle, low, high = np.quantile(gaps, [0.5, 0.025, 0.975])
                rows.append([*first, second[1], middle, low, high, (gaps > 0).mean(), low > 0 or high < 0])
    return pd.DataFrame(rows, columns=_DIFFERENCES)


def parameter_findings(stored: Stored) -> list[Finding]:
    """Draws that have not converged can show separate modes, and nothing else."""
    if stored.draws is None:
        return [_diagnosed("bound", names)] if (names := _best_at_a_bound(stored)) else []
    trusted = stored.manifest["converged"] is not False
    findings = [
        _diagnosed(kind, [labelled(row.parameter, row.basin) for row in rows_of(own)])
        for (kind,), own in groups_of(stored.table("diagnosis"), "kind")
        if trusted or kind == "modes"
    ]
    return findings + (_basins(stored) if trusted else [])


def _diagnosed(kind: str, names: list[str]) -> Finding:
    claim, detail, advice = _DIAGNOSES[kind]
    return Finding("bad" if kind == "modes" else "doubtful", claim.format(listed(names)), detail, advice)


def _best_at_a_bound(stored: Stored) -> list[str]:
    names = []
    for row in rows_of(stored.table("posterior")):
        if prior := _BOUNDED.fullmatch(stored.study["parameters"].get(row.parameter, {}).get("prior", "")):
            points = np.array([prior[2], prior[3], row.best], np.float64)
            low, high, best = np.log(points) if prior[1] else points
            if min(best - low, high - best) < _EDGE * (high - low):
                names.append(labelled(row.parameter, row.basin))
    return names


def _basins(stored: Stored) -> list[Finding]:
    differs = {
        name: pairs["differs"].any() for (name,), pairs in groups_of(basin_differences(stored), "parameter")
    }
    if not differs:
        return []
    different, alike = ([name for name in differs if differs[name] == side] for side in (True, False))
    unproven = f"The data show no clear difference between basins in {listed(alike)}." if alike else ""
    if not different:
        return [Finding("neutral", unproven, advice='Try scope = "shared": one value may serve all basins.')]
    return [Finding("neutral", f"The basins really differ in {listed(different)}.", unproven)]
