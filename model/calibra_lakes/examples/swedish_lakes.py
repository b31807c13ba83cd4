"""Writes an example of one of the lakes that BIOLA was first applied to."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from calibra.tables import write_csv
from calibra_lakes.examples.swedish_forcing import River, river, weather
from calibra_lakes.examples.synthetic import write_samples

_STATIONS = ("north", "middle", "south")

_HEADING = """\
# Synthetic data: weather and rivers are made up, and the samples are a model run with noise added.
# That run used
{truth}
"""


@dataclass(frozen=True)
class SwedishLake:
    study: str
    days: pd.DatetimeIndex
    mean_air: float
    """°C"""
    mean_wind: float
    """m/s"""
    rivers: Mapping[str, River]
    flow_swing: float
    truth: Mapping[str, float | Mapping[str, float]]
    noise: Mapping[str, float]

    def write_forcing(self, directory: Path) -> None:
        (directory / "data").mkdir(parents=True, exist_ok=True)
        write_csv(weather(self.days, self.mean_air, self.mean_wind, seed=16), directory / "data/weather.csv")
        for name, means in self.rivers.items():
            write_csv(river(self.days, means, self.flow_swing, seed=17), directory / f"data/{name}.csv")

    def write(self, directory: Path) -> None:
        self.write_forcing(directory)
        truth = "\n".join(f"#   {name} = {_worded(value)}" for name, value in self.truth.items())
        study = directory / "study.toml"
        study.write_text(_HEADING.format(truth=truth) + self.study, encoding="utf-8")
        dates = self.days[self.days.day == 15]
        fixed = {
            name: {"basins": dict(value)} if isinstance(value, Mapping) else value
            for name, value in self.truth.items()
        }
        write_samples(
            study,
            directory / "data/samples.csv",
            truth=fixed,
            dates=dates,
            noise=self.noise,
            depths=[1.0],
            stations=_STATIONS,
        )


def _worded(value: float | Mapping[str, float]) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{number:g} in {basin}" for basin, number in value.items())
    return f"{value:g}"
