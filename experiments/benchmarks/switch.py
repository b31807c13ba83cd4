"""SWITCH alone and under BIOLA: speed, dependence on the step, and lanes against the scalar path.

The forcing is synthetic.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.ensemble.contract import Lake, Model
from calibra.ensemble.request import Request
from calibra.ensemble.setting import Setting
from calibra.sections import StudyFile
from calibra_lakes.biola.model import Biola
from calibra_lakes.examples import veluwe
from calibra_lakes.examples.swedish_forcing import River, river, weather
from calibra_lakes.switch.coupling import SEDIMENT
from calibra_lakes.switch.model import Switch
from experiments.benchmarks.bench import Bench
from experiments.benchmarks.lakes import member_timer
from experiments.benchmarks.timing import Figures, rounded, take_turns

LAKE_DAYS = pd.date_range("1991-01-01", "1992-12-31")
DEEP = 13.9  # m: the lowest layer, which turns anoxic
IN_BED = ["phosphate_flux", "ammonium_flux", "nitrate_flux", "oxygen_demand", "oxidised_depth"]
IN_WATER = ["total_p", "dissolved_n", "oxygen"]


def loaded(
    model: Model, directory: Path, days: pd.DatetimeIndex, options: dict[str, Any], basin: dict[str, Any]
) -> Lake:
    file = StudyFile(directory / "study.toml")
    basins = {"lake": file.parse(model.basin_options, basin)}
    return model.load(Setting(file, days, file.parse(model.options, options), basins))


def alone(directory: Path, **options: int) -> Lake:
    """Six years of Lake Veluwe, with a month of anoxia in the second."""
    water, settling = veluwe.stand_in_forcing(veluwe.DAYS)
    water.loc[565:595, "oxygen"] = 0.0
    water.to_csv(directory / "water.csv", index=False)
    settling.to_csv(directory / "settling.csv", index=False)
    return loaded(
        Switch(), directory, veluwe.DAYS, options, {"water": "water.csv", "settling": "settling.csv"}
    )


def coupled(directory: Path, sediment: str, **options: int) -> Lake:
    """Two years of a sheltered lake in 14 layers."""
    weather(LAKE_DAYS, 7.0, 4.5, seed=1).to_csv(directory / "weather.csv", index=False)
    river(LAKE_DAYS, River(0.04, 0.082, 3.0, 0.8), 0.7, seed=2).to_csv(directory / "river.csv", index=False)
    shape = {"area": 2e5, "mean_depth": 6.0, "max_depth": 14.0, "layer_thickness": 1.0}
    basin = shape | {"weather": "weather.csv", "inflows": ["river.csv"]}
    return loaded(Biola(), directory, LAKE_DAYS, {"latitude": 55.9, "sediment": sediment, **options}, basin)


def members(lake: Lake, count: int) -> Floats:
    """The defaults, and then members whose sediment parameters come from their whole ranges."""
    batch, rng = np.tile(lake.defaults(), (count, 1, 1)), np.random.default_rng(0)
    varied = {parameter.name for parameter in SEDIMENT.parameters}
    for index, parameter in enumerate(lake.parameters):
        if parameter.name in varied:
            batch[1:, 0, index] = rng.uniform(parameter.min, parameter.max, count - 1)
    return batch


def milliseconds(lakes: dict[str, Lake], count: int, turns: int) -> dict[str, float]:
    """CPU time for each member in the best turn, with a reading every 30 days."""
    sides = {
        name: member_timer(lake, Request.points(np.arange(len(lake.days))[::-30], 0, 0), members(lake, count))
        for name, lake in lakes.items()
    }
    return {name: rounded(1e3 * min(times)) for name, times in take_turns(sides, turns).items()}


def daily(lake: Lake, names: list[str], count: int, in_lanes: bool = True) -> Floats:
    """Members × outputs × days."""
    outputs = np.array([[output.name for output in lake.outputs].index(name) for name in names])
    request = Request.points(np.arange(len(lake.days)), 0, outputs[:, np.newaxis], DEEP, DEEP)
    return lake.bind(request, in_lanes=in_lanes)(members(lake, count)).values.reshape(count, len(names), -1)


def step_errors(lake: Lake, short: Lake, names: list[str], count: int) -> Figures:
    """The mean daily difference, in % of the mean size."""
    exact = daily(short, names, count)
    error = (100 * np.abs(daily(lake, names, count) - exact).mean(axis=2) / np.abs(exact).mean(axis=2)).round(
        2
    )
    return {
        name: {"defaults": column[0], "worst member": column.max()}
        for name, column in zip(names, error.T, strict=True)
    }


def lanes_against_scalar(lake: Lake, names: list[str]) -> float:
    """The largest difference, as a share of the output's largest value."""
    lanes, scalar = (daily(lake, names, 8, in_lanes) for in_lanes in (True, False))
    return float(f"{(np.abs(lanes - scalar).max(axis=2) / np.abs(scalar).max(axis=2)).max():.0e}")


def measure(bench: Bench) -> Figures:
    here, turns = bench.folder(), bench.size(10, quick=1)
    bed, lake = alone(here), coupled(here, "switch")
    under_biola = milliseconds({"switch": lake, "two-layer": coupled(here, "two-layer")}, 16, turns)
    return {
        "alone": {
            "ms per member for six years": milliseconds({"bed": bed}, 256, turns)["bed"],
            "% change from 2 to 96 steps a day, 64 members": step_errors(
                bed, alone(here, steps_per_day=96), IN_BED, 64
            ),
            "lanes against scalar": lanes_against_scalar(bed, IN_BED),
        },
        "under BIOLA": {
            "ms per member for two years of 14 layers": under_biola,
            "cost ratio": round(under_biola["switch"] / under_biola["two-layer"], 2),
            "% change from 24 to 288 steps a day in the lowest layer, 16 members": step_errors(
                lake, coupled(here, "switch", steps_per_day=288), IN_WATER + IN_BED, 16
            ),
            "lanes against scalar": lanes_against_scalar(lake, IN_WATER + IN_BED),
        },
    }
