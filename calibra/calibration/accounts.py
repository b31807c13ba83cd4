"""The account of a stored calibration, also where its manifest holds none."""

from typing import Any

from calibra.calibration import references
from calibra.presentation.account import Account

_SEARCH = "The best fit was sought by differential evolution (Storn and Price 1997) and a quasi-Newton climb."

# A manifest without an account was written by calibra 0.1, whose methods were these.
_FIRST_RELEASE = {
    "optimise": (
        Account(_SEARCH, (references.DIFFERENTIAL_EVOLUTION,)),
        "by {ensembles} independent searches",
    ),
    "smoother": (
        Account(
            "An iterative ensemble smoother gave the best fit and a normal approximation to the posterior."
        ),
        "",
    ),
    "mcmc": (
        Account(
            f"{_SEARCH} The posterior was then sampled with emcee (Foreman-Mackey et al. 2013), by "
            "independence and Crank–Nicolson moves (Grumitt et al. 2024) under a fitted transport map (Parno "
            "and Marzouk 2018), and by differential-evolution moves (ter Braak 2006). Convergence required a "
            "rank-normalised R-hat below 1.05 and an effective sample size above 400 for every unknown "
            "(Vehtari et al. 2021).",
            (
                references.DIFFERENTIAL_EVOLUTION,
                references.EMCEE,
                references.CRANK_NICOLSON,
                references.TRANSPORT_MAP,
                references.DIFFERENTIAL_EVOLUTION_MOVES,
                references.R_HAT,
            ),
        ),
        "by {ensembles} independent ensembles of {walkers} walkers",
    ),
}


def with_account(facts: dict[str, Any]) -> dict[str, Any]:
    """A calibration's entry in the manifest, with `account`, `references` and each step's `effort`."""
    if "account" in facts:
        return facts
    account, effort = _FIRST_RELEASE[facts["method"]]
    steps = [step | {"effort": effort.format(**step)} for step in facts["steps"]]
    return facts | {"account": account.text, "references": account.references, "steps": steps}
