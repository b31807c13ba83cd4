"""The fluxes, pools and budget of one member's run, year by year."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.ensemble.mass_balance import FLUX_COLUMNS, POOL_COLUMNS, MassBalance
from calibra.ensemble.setting import Setting
from calibra_lakes.ecology.declarations import Pool, elements_of
from calibra_lakes.ecology.ledger import Flux
from calibra_lakes.ecology.run import Run

_DAYS_BETWEEN_STOCKS = 30  # for the pools' yearly means


def mass_balance(run: Run, terms: Mapping[str, Sequence[str]]) -> MassBalance:
    """Takes a run that books its fluxes from start to end. Each element's `terms` always lead its budget."""
    setting, accounts = run.setting, run.setting.accounts
    basins, count = range(len(setting.basins)), accounts[-1] + 1
    holdings = [
        (element, pool) for element in elements_of(run.pools) for pool in run.pools if element in pool.content
    ]
    contents = np.array(
        [[np.ravel(pool.holds(e, run.parameters(b)))[0] for b in basins] for e, pool in holdings]
    )

    def stocks(day: int) -> Floats:
        """Holdings × basins, in kg."""
        held = {
            pool: [_grams(run, pool, basin, day) for basin in basins] for pool in run.pools if pool.content
        }
        return np.asarray(contents * np.array([held[pool] for _, pool in holdings]) / 1000.0)

    moved: dict[Flux, Floats] = defaultdict(lambda: np.zeros((count, len(basins))))
    removed: dict[Flux, set[int]] = defaultdict(set)
    now = stocks(0)
    closing, summed = np.tile(now, (count, 1, 1)), np.zeros((count, *now.shape))
    cuts = {
        *(np.flatnonzero(np.diff(accounts)) + 1),
        *range(setting.spin_up_days, len(accounts), _DAYS_BETWEEN_STOCKS),
    }
    for _, first, last, events in setting.measures.stretches(len(accounts)):
        for start, end in pairwise(sorted({first, last, *(int(cut) for cut in cuts if first < cut < last)})):
            run.advance(start, end)
            before, now = now, stocks(end)
            closing[accounts[start]] = now
            summed[accounts[start]] += 0.5 * (before + now) * (end - start)
            for flux, grams in run.take_booked():
                moved[flux][accounts[start]] += grams / 1000.0
        for event in events:
            touched = run.apply(event)
            before, now = now, stocks(event.day)
            for (element, pool), kg in zip(holdings, before - now, strict=True):
                if pool in touched:
                    flux = Flux(element, getattr(event, "term", ""), pool.account, "removed")
                    moved[flux][accounts[event.day]] += kg
                    removed[flux].add(event.basin)
    means = summed[1:] / np.bincount(accounts)[1:, None, None]
    return MassBalance.join(
        _of_basin(
            setting,
            name,
            terms,
            {flux: kg[:, basin] for flux, kg in moved.items() if basin in removed.get(flux, basins)},
            holdings,
            closing[..., basin],
            means[..., basin],
        )
        for basin, name in enumerate(setting.basins)
    )


def _grams(run: Run, pool: Pool, basin: int, day: int) -> float:
    if pool.place == "outside":
        return 0.0
    return float((run.state(pool, basin) * run.extent(pool, basin, day))[:, 0].sum())


def _of_basin(
    setting: Setting,
    basin: str,
    usual: Mapping[str, Sequence[str]],
    moved: dict[Flux, Floats],
    holdings: list[tuple[str, Pool]],
    closing: Floats,
    means: Floats,
) -> MassBalance:
    """In kg by account, and then by holding. `means` lacks the account of the spin-up."""
    years = range(setting.days[0].year, setting.days[0].year + len(means))
    budgets, fluxes, pools = [], [], []
    for element in dict.fromkeys(element for element, _ in holdings):
        inside: dict[str, list[int]] = {}
        for column, (held, pool) in enumerate(holdings):
            if held == element:
                inside.setdefault(pool.account, []).append(column)
        own = {flux: kg for flux, kg in moved.items() if flux.element == element}
        terms: dict[str, Floats] = dict.fromkeys(usual.get(element, ()), np.zeros(len(closing)))
        for flux, kg in own.items():
            if sign := (flux.target in inside) - (flux.source in inside):
                terms[flux.process] = terms.get(flux.process, 0.0) + sign * kg
        stock = {name: closing[:, columns].sum(axis=1) for name, columns in inside.items()}
        budgets.append(setting.budget(basin, element, terms, np.sum(list(stock.values()), axis=0)))
        for row, year in enumerate(years):
            fluxes += [
                (basin, element, year, *flux[1:], kg[row + 1]) for flux, kg in own.items() if kg[1:].any()
            ]
            for name, columns in inside.items():
                pool, change = holdings[columns[0]][1], stock[name][row + 1] - stock[name][row]
                place = "bed" if pool.place in ("bed", "falling") else "water"
                pools.append(
                    (basin, element, year, name, place, pool.group or name, means[row, columns].sum(), change)
                )
    return MassBalance(
        pd.concat(budgets),
        pd.DataFrame(fluxes, columns=FLUX_COLUMNS),
        pd.DataFrame(pools, columns=POOL_COLUMNS),
    )
