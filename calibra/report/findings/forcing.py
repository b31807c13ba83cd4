"""Forcing that cannot be true or that was made up from the seasons, and how much of the error follows it."""

from collections.abc import Sequence

import pandas as pd

from calibra.presentation.finding import Finding
from calibra.presentation.wording import counted, listed, percent
from calibra.report.stored import Stored

_AFTERMATH = 30  # days for which a lake remembers its weather
_MOST_SHOWN = 3
_NOTABLE_ERROR, _NOTABLE_EXCESS = 0.25, 2.0  # share of the squared error; that over the share of samples


def forcing_findings(stored: Stored) -> list[Finding]:
    faults = stored.study.get("faults", [])
    findings = []
    for fault in faults[:_MOST_SHOWN]:
        cost = _cost(stored, fault["spans"])
        advice = f"Mend the forcing, and run the study again. {fault['remedy']}"
        detail = f"{fault['finding']} {cost}".strip()
        findings.append(Finding("bad" if cost else "doubtful", "Doubtful forcing.", detail, advice))
    if more := len(faults[_MOST_SHOWN:]):
        findings.append(
            Finding("doubtful", f"The forcing has {counted(more, 'further fault')}.", "See the methods.")
        )
    if seasonal := [row for row in stored.study.get("filled", []) if row["how"] != "interpolated"]:
        most, files = max(row["days"] for row in seasonal), listed(row["file"] for row in seasonal)
        claim = f"Up to {counted(max(round(most), 1), 'day')} of forcing were filled from the seasons."
        findings.append(Finding("neutral", claim, f"The methods list them, for {files}."))
    return findings


def _cost(stored: Stored, spans: Sequence[Sequence[str]]) -> str:
    """Names the series whose error gathers most on and after these days, if any does."""
    if (matched := stored.table("matched")) is None or not spans:
        return ""
    after = pd.Series(False, matched.index)
    for first, last in spans:
        end = pd.Timestamp(last) + pd.Timedelta(days=_AFTERMATH + 1)
        after |= matched["date"].between(pd.Timestamp(first), end, inclusive="left")
    error = (matched["simulated"] - matched["observed"]) ** 2
    series = [matched[key] for key in ("variable", "basin", "period")]
    errors, samples = (
        (error * after).groupby(series).sum() / error.groupby(series).sum(),
        after.groupby(series).mean(),
    )
    notable = errors[(errors >= _NOTABLE_ERROR) & (errors >= _NOTABLE_EXCESS * samples)]
    if notable.empty:
        return ""
    variable, basin, period = worst = notable.index[int(notable.argmax())]
    return (
        f"Those days and the {_AFTERMATH} after hold {percent(errors[worst])} of the squared error in "
        f"{period}, but {percent(samples[worst])} of the samples ({stored.title(variable, basin)})."
    )
