"""The made-up tables of the released studies. It runs under the released commit, and uses its examples."""

import numpy as np
import pandas as pd

from calibra.tables import write_csv
from calibra_lakes.examples.swedish_forcing import River, river, weather
from calibra_lakes.examples.synthetic import write_samples
from calibra_lakes.examples.veluwe import stand_in_forcing

DAYS = pd.date_range("2001-01-01", "2002-12-31")
SUMMER = np.cos(2 * np.pi * (DAYS.day_of_year.to_numpy() - 200) / 365)


def write_forcing(data):
    rain = np.random.default_rng(3).gamma(0.4, 5.0, len(DAYS))
    cold = weather(DAYS, 5.5, 4.0, seed=1).assign(
        precipitation=rain, shortwave=115 + 100 * np.roll(SUMMER, -28)
    )
    stream = river(DAYS, River(flow=1.5, total_p=0.09, dissolved_n=1.5, organic_n=0.7), 0.6, seed=2)
    water, settling = stand_in_forcing(DAYS)
    months = pd.date_range("2001-01-01", "2003-01-01", freq="MS")
    profiles = pd.MultiIndex.from_product([months, [0, 4, 8, 14]], names=["date", "depth"]).to_frame(
        index=False
    )
    warmth = np.maximum(np.cos(2 * np.pi * (profiles["date"].dt.day_of_year - 210) / 365), 0)

    def daily(**columns):
        return pd.DataFrame({"date": DAYS} | columns)

    tables = {
        "weather": cold.round({"precipitation": 1, "shortwave": 0}),
        "mild_weather": daily(
            temperature=18 + 7 * SUMMER, shortwave=190 + 70 * SUMMER, wind_speed=cold["wind_speed"]
        ),
        "prescribed_weather": daily(
            temperature=24 + 5 * SUMMER,
            shortwave=200,
            daylight=0.5,
            resuspension=2e-5 * (1 - SUMMER / 2),
            oxygen=7,
        ),
        "river": stream.assign(total_n=stream["dissolved_n"] + stream["organic_n"]).drop(columns="organic_n"),
        "withdrawal": daily(flow=0.4),
        "mixer": daily(flow=np.where(DAYS.month == 8, 2, 0)),
        "additions": daily(oxygen=np.where(DAYS.month == 7, 500, 0), phosphate=1, dissolved_n=5),
        "volume": daily(volume=np.round(3e7 - 3e6 * SUMMER, -3)),
        "water": water.assign(oxygen=8 - 7 * np.maximum(SUMMER, 0) ** 4),
        "settling": settling,
        "hypsography": pd.DataFrame({"depth": [0, 4, 8, 12, 14], "area": [3e6, 2.2e6, 1.3e6, 4e5, 0]}),
        "profiles": profiles.assign(temperature=4 + 17 * warmth * np.exp(-((profiles["depth"] / 7) ** 2))),
    }  # fmt: skip
    for name, table in tables.items():
        numbers = table.select_dtypes("float").columns
        rounded = table.assign(**{key: table[key].map(lambda x: float(f"{x:.4g}")) for key in numbers})
        write_csv(rounded, data / f"{name}.csv")


def write_all_samples(studies):
    def write(name, years, truth, **keywords):
        dates = DAYS[(DAYS.day == 15) & (DAYS.year <= 2000 + years)]
        target = studies / f"data/{name}_samples.csv"
        write_samples(studies / f"{name}.toml", target, truth=truth, dates=dates, **keywords)

    write("lowqm", 2, {"organic_settling": 0.1}, noise={"total_p": 0.15}, stations=("north", "south"))
    write("biola", 1, {"algal_growth": 2.5}, noise={"total_p": 0.15})
    write("switch", 2, {}, noise={"oxygen_demand": 0.1, "pore_phosphate_lower": 0.1})
    profile = {"noise": {"temperature": 0.3}, "additive": ["temperature"], "depths": (1.0, 6.0, 11.0)}
    write("physics", 1, {"wind_factor": 0.8}, **profile)
    write("function", 1, {"settling": 0.008}, noise={"total_p": 0.05})
