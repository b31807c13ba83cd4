"""Columns stepped in plain Python, and lakes built from frames."""

import numpy as np
import pandas as pd

from calibra.ensemble.request import Request
from calibra.ensemble.setting import Setting
from calibra.sections import StudyFile
from calibra.tables import write_csv
from calibra_lakes.examples.veluwe import DAYS, stand_in_forcing
from calibra_lakes.switch.column import advance, start
from calibra_lakes.switch.inputs import BasinOptions, Options
from calibra_lakes.switch.model import Switch
from calibra_lakes.switch.parameters import PARAMETERS, Parameters
from calibra_lakes.switch.rates import rates_at
from calibra_lakes.switch.state import ROWS, Settling, Water

DEFAULTS = Parameters(*(parameter.default for parameter in PARAMETERS))
SEASONLESS = DEFAULTS._replace(irrigation_swing=0.0, bioturbation_swing=0.0)
WATER = Water(oxygen=10.0, ammonium=0.05, nitrate=0.5, phosphate=0.01, bed_per_volume=0.0)
SETTLING = Settling(0.18, 0.027, 0.00144, 0.09, 0.0135, 0.00072, 0.0005)


def started(p):
    state = np.zeros(ROWS)
    start(state, p)
    return state


def steady(p, water=WATER, settling=SETTLING):
    """The state and daily fluxes after ten years at 20 °C. A steady state does not depend on the step."""
    state = started(p)
    for step in [10.0] * 365 + [1.0]:
        fluxes = advance(state, p, rates_at(p, 20.0, 0.0, step), water, settling)
    return state, fluxes


def members(parameters, count, seed, at_corners=False):
    """Members × parameters, from the whole default ranges."""
    low, high = np.array([(parameter.min, parameter.max) for parameter in parameters]).T
    shares = np.random.default_rng(seed).random((count, len(parameters)))
    return low + (high - low) * (shares.round() if at_corners else shares)


def anoxic_forcing():
    """That of Lake Veluwe, with no oxygen on days 200 to 230 of the second year."""
    water, settling = stand_in_forcing(DAYS)
    water.loc[565:595, "oxygen"] = 0.0
    return water, settling


def lake_of(directory, *beds, **options):
    """A basin of 1 km² for each pair of water and settling frames."""
    basins = {}
    for number, frames in enumerate(beds):
        paths = {name: directory / f"{name}{number}.csv" for name in ("water", "settling")}
        for frame, path in zip(frames, paths.values(), strict=True):
            write_csv(frame, path)
        basins[f"basin{number}"] = BasinOptions(**paths, area=1e6)
    days = pd.DatetimeIndex(beds[0][0]["date"])
    return Switch().load(Setting(StudyFile(directory / "study.toml"), days, Options(**options), basins))


def daily(lake, names, batch=None, *, basin=0, top=np.nan, bottom=np.nan, in_lanes=True):
    """Members × days × the named outputs."""
    known = [output.name for output in lake.outputs]
    days = np.arange(len(lake.days))[:, np.newaxis]
    request = Request.points(days, basin, [known.index(name) for name in names], top, bottom)
    batch = lake.defaults()[np.newaxis] if batch is None else batch
    return lake.bind(request, in_lanes=in_lanes)(batch).values.reshape(len(batch), len(days), len(names))


def largest_imbalance(budget):
    """Of any basin, element and year, as a share of its largest term."""
    keys = [budget.basin, budget.element, budget.year]
    signed = budget.kg.where(budget.term != "storage_change", -budget.kg)
    assert np.isfinite(signed).all()
    return (signed.groupby(keys).sum().abs() / signed.abs().groupby(keys).max()).max()
