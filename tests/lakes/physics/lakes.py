"""Small made-up lakes for the tests of the physics."""

import numpy as np
import pandas as pd

from calibra.ensemble.request import Request
from calibra.ensemble.setting import Setting
from calibra.lanes import Layout, entry
from calibra.sections import StudyFile
from calibra_lakes.lake.transport import WORK_ROWS, carry
from calibra_lakes.physics.model import PhysicsModel

ALONE = Layout(slice(0, 1), in_lanes=False)
BOWL = {"area": 4e6, "mean_depth": 8.0, "max_depth": 20.0}
YEAR = pd.date_range("2001-01-01", "2001-12-31")


def season(days, peak=200):
    return np.cos(2 * np.pi * (days.day_of_year.to_numpy() - peak) / 365)


def weather(days=YEAR, seed=0, **changes):
    """A climate with freezing winters. A change to None removes the column."""
    rng, n = np.random.default_rng(seed), len(days)
    columns = {
        "date": days,
        "air_temperature": 5 + 13 * season(days) + rng.normal(0, 2, n),
        "wind_speed": 4.5 * rng.weibull(2, n),
        "relative_humidity": rng.uniform(60, 95, n),
        "cloud_cover": rng.uniform(0.2, 1, n),
        "precipitation": rng.exponential(2.5, n),
    }
    return pd.DataFrame({name: values for name, values in (columns | changes).items() if values is not None})


def series(days=YEAR, **columns):
    return pd.DataFrame({"date": days} | columns)


def load(directory, basins, days=YEAR, tables=None, **options):
    """Each basin has weather.csv unless it says otherwise. `tables` are written under their names."""
    for name, frame in ({"weather.csv": weather(days)} | (tables or {})).items():
        frame.to_csv(directory / name, index=False)
    file, model = StudyFile(directory / "study.toml"), PhysicsModel()
    keys = {
        name: file.parse(model.basin_options, {"weather": "weather.csv"} | basin, "basins", name)
        for name, basin in basins.items()
    }
    return model.load(Setting(file, days, file.parse(model.options, {"latitude": 58.0} | options), keys))


def network(directory, seed=0):
    """Three basins of three kinds through two winters, with floods, drawdown, a weir, sills and exchange."""
    days, rng = pd.date_range("2001-01-01", "2002-04-30"), np.random.default_rng(seed)
    flood = 3.0 * rng.lognormal(0, 1, len(days))
    tables = {
        "weather.csv": weather(days, seed),
        "river.csv": series(days, flow=flood, temperature=7 + 6 * season(days)),
        "brook.csv": series(days, flow=0.2 * flood[::-1]),
        "turbine.csv": series(days, flow=4.0 + 3.5 * season(days, 30)),
    }
    basins = {
        "bay": {"area": 1e6, "mean_depth": 2.0, "layers": "mixed", "exchange": {"reservoir": 1.0}},
        "reservoir": BOWL
        | {"inflows": ["river.csv"], "outflow": "turbine.csv", "outlet_depth": 12.0, "layer_thickness": 1.0}
        | {"spill_level": 1.0, "spill_width": 3.0, "drains_to": "sound", "initial_level": 1.0},
        "sound": BOWL
        | {"layers": "two", "thermocline_depth": 4.0, "inflows": ["brook.csv"], "spill_width": 2.0}
        | {"drains_to": "bay", "sill_depth": 5.0, "exchange": {"reservoir": 2.0}},
    }
    tables["turbine.csv"]["flow"] *= 0.8
    return load(directory, basins, days, tables)


def member(lake, **changes):
    values, names = lake.defaults(), [parameter.name for parameter in lake.parameters]
    for name, value in changes.items():
        values[:, names.index(name)] = value
    return values


def handed_over(lake, **changes):
    return lake.physics.conditions(ALONE, member(lake, **changes)[None])


def daily(lake, output="temperature", depths=(np.nan,), basin=0, **changes):
    """Days × depths for one member."""
    index = [declared.name for declared in lake.outputs].index(output)
    request = Request.points(np.arange(len(lake.days))[:, None], basin, index, depths, depths)
    return lake.bind(request, in_lanes=False)(member(lake, **changes)[None]).values.reshape(
        len(lake.days), -1
    )


@entry
def _carry_one(water, placement, exchange, day, tracer, sources, ledger, work):
    carry(water, placement, exchange, day, 1, tracer, sources, ledger, work, 0.0)


def carry_tracer(water, conditions, day, tracer, sources, ledger):
    """Moves one substance, in place."""
    arrays = (array[..., None] for array in (tracer, sources, ledger))
    work = np.zeros((WORK_ROWS, len(tracer)))
    _carry_one(water, conditions.placement, conditions.exchange, day, *arrays, work)
