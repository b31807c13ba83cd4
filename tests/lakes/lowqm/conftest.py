import numpy as np
import pandas as pd
import pytest

from calibra.ensemble.request import Request
from calibra.ensemble.setting import Setting
from calibra.sections import StudyFile
from calibra.tables import write_csv
from calibra_lakes.examples.lowqm import AREA, stand_in_forcing
from calibra_lakes.lowqm.forcing import Basin
from calibra_lakes.lowqm.model import Lowqm, Options


class Bench:
    """A LOWQM lake, driven by parameter and output names."""

    def __init__(self, lake):
        self.lake = lake
        self.names = [parameter.name for parameter in lake.parameters]
        self.outputs = [output.name for output in lake.outputs]

    def member(self, **changes):
        values = self.lake.defaults()
        for name, value in changes.items():
            values[0, self.names.index(name)] = value
        return values

    def random_members(self, count, seed):
        """Half lie anywhere in the default ranges, and half on their corners."""
        share = np.random.default_rng(seed).random((count, 1, len(self.names)))
        share[::2] = share[::2].round()
        low, high = np.array([(p.min, p.max) for p in self.lake.parameters]).T
        return low + (high - low) * share

    def daily(self, members, in_lanes=True):
        """Members × days × outputs."""
        day, output = np.meshgrid(np.arange(len(self.lake.days)), np.arange(len(self.outputs)), indexing="ij")
        batch = self.lake.bind(Request.points(day, 0, output), in_lanes=in_lanes)(members)
        return batch.values.reshape(len(members), *day.shape)

    def frame(self, **changes):
        return pd.DataFrame(self.daily(self.member(**changes)[None])[0], self.lake.days, self.outputs)


@pytest.fixture(scope="session")
def make_bench(tmp_path_factory):
    """The stand-in lake. `edit(weather, inflow)` may change its tables, and return further ones by key."""

    def make(years=18, steps_per_day=4, edit=None, **keys):
        folder = tmp_path_factory.mktemp("lowqm")
        days = pd.date_range("1983-01-01", f"{1982 + years}-12-31")
        weather, inflow = stand_in_forcing(days)
        tables = {"weather": weather, "inflow": inflow} | ((edit and edit(weather, inflow)) or {})
        paths = {name: folder / f"{name}.csv" for name in tables}
        for name, table in tables.items():
            write_csv(table, paths[name])
        depth = {} if "volume" in tables else {"mean_depth": 2.7}
        basin = Basin(area=AREA, inflows=[paths.pop("inflow")], **depth | paths | keys)
        setting = Setting(
            StudyFile(folder / "study.toml"), days, Options(steps_per_day=steps_per_day), {"lake": basin}
        )
        return Bench(Lowqm().load(setting))

    return make


@pytest.fixture(scope="session")
def stand_in(make_bench):
    return make_bench()


@pytest.fixture(scope="session")
def stormy(make_bench):
    """Three years of gales, frost, floods and a level that halves, with waves and simulated oxygen."""

    def edit(weather, inflow):
        rng = np.random.default_rng(3)
        season = np.cos(2 * np.pi * np.arange(len(weather)) / 365)
        del weather["resuspension"], weather["oxygen"], weather["daylight"]
        weather["wind_speed"] = rng.weibull(1.5, len(weather)) * 7
        weather["temperature"] = 17 - 17 * season
        inflow["flow"] *= rng.lognormal(0, 1.5, len(inflow))
        dates = {"date": weather["date"]}
        return {
            "volume": pd.DataFrame(dates | {"volume": AREA * (2 + 0.8 * np.roll(season, 90))}),
            "outflow": pd.DataFrame(dates | {"flow": rng.exponential(150, len(inflow))}),
        }

    return make_bench(years=3, edit=edit, latitude=68)
