"""What the posterior says about the calibration itself, in plain words.

It works on standard-normal coordinates, where every prior has mean 0 and sd 1.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri
from scipy.stats import rankdata

from calibra.arrays import Floats
from calibra.calibration.search import Optimum
from calibra.study.space import Unknown, values_of

_UNINFORMED_SD, _UNINFORMED_SHIFT = 0.85, 0.5
_LOOSE_SD = 0.3
_EXPLAINED = 0.9  # of a parameter's variance, by its partners
_NEAR_BOUND = 0.1  # of the 90 % interval's width
_NEARLY_AS_GOOD = 10.0  # of log density
_MODES_APART = 2.0  # sds within an ensemble

Finding = tuple[str, Unknown, str]


def identifiability(
    unknowns: Sequence[Unknown], draws: Floats, ensembles: int, rivals: Sequence[Finding] = ()
) -> pd.DataFrame:
    """Kind, parameter, basin and finding. `draws` is walkers × draws × unknowns, ensemble by ensemble."""
    z = draws.reshape(-1, len(unknowns))
    findings = list(_modes(unknowns, z.reshape(ensembles, -1, len(unknowns))))
    if not findings:
        # Across separate modes, spreads and correlations mean nothing.
        findings = list(_combinations(unknowns, z))
        tied = {unknown for _, unknown, _ in findings}
        findings += [finding for finding in _singly(unknowns, z) if finding[1] not in tied]
    rows = [(kind, unknown.name, unknown.basin, text) for kind, unknown, text in (*rivals, *findings)]
    return pd.DataFrame(rows, columns=["kind", "parameter", "basin", "finding"])


def rival_findings(
    unknowns: Sequence[Unknown], best: Optimum, rivals: Sequence[Optimum]
) -> Iterator[Finding]:
    for rival in rivals:
        if (shortfall := best.log_density - rival.log_density) < _NEARLY_AS_GOOD:
            pair = np.array([rival.z, best.z])[:, : len(unknowns)]
            columns, values = np.argsort(-np.ptp(pair, axis=0))[:3].tolist(), values_of(unknowns, pair)
            places = ", ".join(
                f"{unknowns[n].label} {values[0, n]:.3g} against {values[1, n]:.3g}" for n in columns
            )
            text = (
                f"Another optimum fits nearly as well (log probability {shortfall:.1f} lower), with "
                f"{places}. "
                "Narrow a range if only one of them makes sense."
            )
            yield "modes", unknowns[columns[0]], text


def _modes(unknowns: Sequence[Unknown], by_ensemble: Floats) -> Iterator[Finding]:
    apart = np.ptp(by_ensemble.mean(axis=1), axis=0) > _MODES_APART * np.sqrt(
        by_ensemble.var(axis=1).mean(axis=0)
    )
    medians = values_of(unknowns, np.median(by_ensemble, axis=1))
    for column in np.flatnonzero(apart).tolist():
        places = " and ".join(f"{value:.3g}" for value in medians[:, column])
        text = (
            f"The ensembles sit in different modes of {unknowns[column].label}, near {places}. Narrow its "
            "range to the one that makes sense, or add samples that tell them apart."
        )
        yield "modes", unknowns[column], text


def _singly(unknowns: Sequence[Unknown], z: Floats) -> Iterator[Finding]:
    for unknown, own in zip(unknowns, z.T, strict=True):
        if own.std() > _UNINFORMED_SD and abs(own.mean()) < _UNINFORMED_SHIFT:
            text = (
                f"The data did not inform {unknown.label}: its posterior is about its prior. Fix it at a "
                "value from the literature, or sample a variable that depends on it."
            )
            yield "uninformed", unknown, text
            continue
        low, median, high = ndtr(np.quantile(own, [0.05, 0.5, 0.95]))
        side, bound = ("lower", unknown.prior.min) if median < 0.5 else ("upper", unknown.prior.max)
        has_bound = np.isfinite(bound) and not (unknown.prior.shape == "lognormal" and bound == 0)
        if has_bound and abs(median - 0.5) > 0.25 and min(low, 1.0 - high) < _NEAR_BOUND * (high - low):
            text = (
                f"{unknown.label} presses against its {side} bound of {bound:g}. Widen the range if such "
                "values are plausible; if not, it is making up for an error in the model or its inputs."
            )
            yield "bound", unknown, text


def _combinations(unknowns: Sequence[Unknown], z: Floats) -> Iterator[Finding]:
    """Parameters that are loose alone and tight given others. Sharp ones that merely correlate are fine."""
    ranked = ndtri(rankdata(z, axis=0) / (len(z) + 1))
    loose = [column for column in range(len(unknowns)) if z[:, column].std() > _LOOSE_SD]
    correlation = np.atleast_2d(np.corrcoef(ranked[:, loose].T)) if loose else np.empty((0, 0))
    for index, column in enumerate(loose):
        if partners := [loose[other] for other in _partners(correlation, index)]:
            names = " and ".join(unknowns[other].label for other in partners)
            pair = [column, partners[0]]
            relation = (
                _relation(values_of([unknowns[c] for c in pair], z[:, pair])) if len(partners) == 1 else ""
            )
            text = (
                f"{unknowns[column].label} can only be known in combination with {names}{relation}. Fix one "
                "of them, or give it a narrower prior from other evidence."
            )
            yield "combination", unknowns[column], text


def _partners(correlation: Floats, index: int) -> list[int]:
    """The few others, chosen greedily, that explain nearly all of one parameter's variance."""

    def explained(others: list[int]) -> float:
        link = correlation[index, others]
        return float(link @ np.linalg.lstsq(correlation[np.ix_(others, others)], link)[0])

    chosen: list[int] = []
    rest = [other for other in range(len(correlation)) if other != index]
    while rest and len(chosen) < 4:
        chosen.append(max(rest, key=lambda other: explained([*chosen, other])))
        rest.remove(chosen[-1])
        if explained(chosen) > _EXPLAINED:
            return chosen
    return []


def _relation(values: Floats) -> str:
    first, second = values.T
    forms = {"sum": (first, second), "difference": (first, -second)}
    if (values > 0).all():
        forms |= {"product": (np.log(first), np.log(second)), "ratio": (np.log(first), -np.log(second))}
    left = {name: np.std(a + b) / min(np.std(a), np.std(b)) for name, (a, b) in forms.items()}
    best = min(left, key=lambda name: left[name])
    return f": the data fix their {best}" if left[best] < 0.35 else ""
