"""Pools and processes as tables for a model's reference page."""

from collections.abc import Iterable

import pandas as pd

from calibra_lakes.ecology.declarations import Pool, Process, Term


def _shown(term: Term) -> str:
    return (
        term
        if isinstance(term, str)
        else "by parameters"
        if callable(term)
        else f"{term:.4g}"
        if term
        else ""
    )


def _side(processes: list[Process], giving: bool) -> str:
    names = (pool.name for one in processes for pool in one.stoichiometry if one.takes_from(pool) == giving)
    return ", ".join(dict.fromkeys(names))


def reference_tables(pools: Iterable[Pool], processes: Iterable[Process]) -> dict[str, pd.DataFrame]:
    by_name: dict[str, list[Process]] = {}
    for process in processes:
        by_name.setdefault(process.name, []).append(process)
    described = [
        {
            "name": pool.name,
            "unit": pool.unit,
            "place": pool.place,
            "holds": ", ".join(f"{element}: {_shown(share)}" for element, share in pool.content.items()),
            "description": pool.description,
        }
        for pool in pools
    ]
    rows = [
        (name, _side(same, True), _side(same, False), same[0].description, same[0].source)
        for name, same in by_name.items()
    ]
    return {
        "pools": pd.DataFrame(described),
        "processes": pd.DataFrame(rows, columns=["name", "from", "to", "description", "source"]),
    }
