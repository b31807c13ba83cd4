"""The example `lowqm`: a lake like Okeechobee under made-up forcing, with synthetic samples."""

from pathlib import Path

import numpy as np
import pandas as pd

from calibra.tables import write_csv
from calibra_lakes.examples.synthetic import write_samples
from calibra_lakes.lowqm.forcing import LANGLEYS_PER_DAY, SECONDS_PER_DAY

AREA = 1.73e9  # m²
THROUGHFLOW = 1.11  # m/y

TRUTH = {
    "organic_settling": 0.08,
    "solids_settling": 0.7,
    "oxic_p_sorption": 5000.0,
    "background_shading": 2.5,
    "cyanobacteria_growth": 1.6,
    "organic_n_decay": 0.006,
}

STUDY = """\
# Synthetic data: the forcing is made up, and the samples are a model run with noise added.
# That run used {truth}.
title = "A shallow subtropical lake (synthetic)"
synthetic = true

[model]
name = "lowqm"
start = 2001-01-01
end = 2012-12-31

[basins.lake]
area = 1.73e9  # m²
mean_depth = 2.7  # m
weather = "data/weather.csv"
inflows = ["data/inflow.csv"]

[observations]
files = ["data/samples.csv"]

[periods]
calibration = [2001-01-01, 2008-12-31]
validation = [2009-01-01, 2012-12-31]

# {{}} takes the model's own range; `calibra models lowqm` lists them all.
[parameters]
{parameters}

[errors]
total_p = {{ distribution = "lognormal" }}
total_n = {{ distribution = "lognormal" }}
chlorophyll = {{ distribution = "lognormal" }}

[sensitivity]
samples = 1024
"""


def stand_in_forcing(days: pd.DatetimeIndex) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Weather and inflow that repeat every year. The loads are those of James's budgets."""

    def season(peak_day: int) -> np.ndarray:
        return np.asarray(np.cos(2.0 * np.pi * (days.day_of_year.to_numpy() - peak_day) / 365.25))

    def concentration(load: float, from_air: float, in_algae: float = 0.0) -> float:
        """mg/L, from mg/m²/y. The budgets count the air, and not the algae that seed the lake."""
        return (load - from_air) / (1000.0 * THROUGHFLOW) + in_algae

    weather = {
        "temperature": 24.5 + 5.5 * season(205),
        "shortwave": (420.0 + 110.0 * season(160)) / LANGLEYS_PER_DAY,
        "daylight": 0.5 + 0.07 * season(160),
        "resuspension": 2.4e-5 * (1.0 - 0.5 * season(205)),
        "oxygen": 8.0,
    }
    algae = 3 * 0.05  # mg C/L
    phosphate = concentration(164.0, 15.31)
    ammonium, nitrate = concentration(300.0, 139.7), concentration(511.0, 150.9)
    inflow = {
        "flow": THROUGHFLOW * AREA / (365.25 * SECONDS_PER_DAY),
        "total_p": phosphate + concentration(110.0, 4.919, 0.022 * algae),
        "phosphate": phosphate,
        "total_n": ammonium + nitrate + concentration(2471.0, 422.9, 0.125 * algae),
        "ammonium": ammonium,
        "nitrate": nitrate,
        "solids": 10.0,
        "silica": 3.0,
    }
    return pd.DataFrame({"date": days} | weather), pd.DataFrame({"date": days} | inflow)


def write(directory: Path) -> None:
    days = pd.date_range("2001-01-01", "2012-12-31")
    rng = np.random.default_rng(2005)
    weather, inflow = stand_in_forcing(days)
    # Windy and calm months, and wet and dry years, give the model something to know beyond the season.
    months, years = np.asarray((days.year - days.year[0]) * 12 + days.month - 1), days.year - days.year[0]
    weather["resuspension"] *= rng.lognormal(-0.125, 0.5, months.max() + 1)[months]
    inflow["flow"] *= rng.lognormal(-0.08, 0.4, years.max() + 1)[years]

    (directory / "data").mkdir()
    write_csv(weather.drop(columns="oxygen"), directory / "data/weather.csv")
    write_csv(inflow, directory / "data/inflow.csv")
    study = directory / "study.toml"
    truth = ",\n#   ".join(f"{name} = {value:g}" for name, value in TRUTH.items())
    parameters = "\n".join(f"{name} = {{}}" for name in TRUTH)
    study.write_text(STUDY.format(truth=truth, parameters=parameters), encoding="utf-8")
    write_samples(
        study,
        directory / "data/samples.csv",
        truth=TRUTH,
        dates=days[days.day == 15],
        noise={"total_p": 0.15, "total_n": 0.1, "chlorophyll": 0.3},
        stations=("north", "east", "south", "west"),
    )
