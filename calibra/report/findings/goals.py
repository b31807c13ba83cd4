"""How likely the goals are to be met, and what it would take."""

import math
from typing import Any

from calibra.presentation.finding import Finding
from calibra.presentation.results import groups_of, rows_of
from calibra.presentation.wording import counted, listed, percent
from calibra.report.stored import Stored


def goal_findings(stored: Stored) -> list[Finding]:
    findings = []
    for (goal,), outcomes in groups_of(stored.table("goals"), "goal"):
        worst = outcomes.groupby("scenario", sort=False)["probability"].min()
        chances = listed((f"{percent(share)} with {name}" for name, share in worst.items()), len(worst))
        where = ", in the basin that does worst," if outcomes["basin"].nunique() > 1 else ""
        draws = counted(stored.scenario_facts["draws"], "draw")
        cuts = [load_cut(row) for row in rows_of(stored.table("load_cuts")) if row.goal == goal]
        detail = " ".join([f"From {draws}, its chance{where} is {chances}.", *cuts])
        findings.append(
            Finding("neutral", f"Goal “{goal}”: {stored.scenario_facts['goals'][goal]['text']}.", detail)
        )
    return findings


def load_cut(row: Any) -> str:
    load = f"the {row.element} load" + ("" if row.sources == "all" else f" ({row.sources})")
    beside = "" if row.builds_on == "baseline" else f", on top of {row.builds_on},"
    wanted = f"a chance of {percent(row.wanted_probability)}"
    if math.isnan(row.cut_percent):
        reached = percent(row.probability)
        return f"Even cutting all of {load}{beside} falls short of {wanted}: it gives {reached}."
    if row.cut_percent == 0:
        return f"No cut of {load}{beside} is needed for {wanted}."
    return f"For {wanted}, {load} must{beside} be cut by {percent(row.cut_percent / 100)}."
