"""The further processes, against figures worked out from their definitions."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from calibra import CalibraError
from calibra_lakes.biola import formulations, further, loads, plankton, surface
from tests.lakes.biola.made_up import OSTRA, daily, load, member

P = SimpleNamespace(
    **{one.name: one.default for one in further.parameters_of(further.PARTS)},
    **{"temperature_coefficient": 1.1, "critical_oxygen": 2.0, "phosphorus_load_factor": 1.0},
    **{"nitrogen_load_factor": 1.0, "inflow_particulate_share": 0.7, "cyanobacteria_growth": 1.0},
    **{"phosphate_half_saturation": 1.0, "nitrogen_half_saturation": 1.0},
)
POOLS = SimpleNamespace(
    phytoplankton=2.0, cyanobacteria=0.5, oxygen=1.5, phosphate=1.0, dissolved_n=3.0,
    sediment_phosphate=4.0, deep_sediment_phosphate=100.0, deep_sediment_carbon=3000.0,
)  # fmt: skip
WATER = SimpleNamespace(temperature=18.0, start=SimpleNamespace(oxygen=0.5), by_light=1.0)


@pytest.mark.parametrize(
    ("part", "rates"),
    [
        (
            "algal-losses",
            [P.algal_respiration * 2 / 1.21, P.algal_respiration * 0.5 / 1.21, P.algal_mortality * 2 / 1.21],
        ),
        ("humic-oxygen-demand", [P.humic_oxygen_demand * 0.75 / 1.21]),
        ("p-burial", [P.phosphate_burial * 4]),
        ("anoxic-release", [P.anoxic_p_release * 75 / 1.21, P.anoxic_n_release * 2250 / 1.21]),
    ],
)
def test_the_rates(part, rates):
    assert [one.rate(P, POOLS, WATER) for one in further.PARTS[part].processes] == approx(rates)


def test_cyanobacteria_may_follow_the_temperature_more_steeply():
    growth = plankton.growth(formulations.Formulations(), ["warm-cyanobacteria"])[1]
    assert growth.rate(P, POOLS, WATER) == approx(0.5 * 0.5 / 1.12**2)


def test_oxygen_passes_in_a_calm():
    assert [surface.sheltered_transfer(wind) for wind in (0.0, 5.0)] == approx([2.07, 5.387], abs=1e-3)


def test_clay_takes_its_share_of_the_bound_phosphorus_and_none_is_lost():
    stream = SimpleNamespace(total_p=0.1, bound_p=0.08, total_n=9.0, dissolved_n=1.0)
    parts = loads.mineral_p(P, stream), 0.0244 * loads.detritus(P, stream), loads.phosphate(P, stream)
    assert parts == approx((0.3 * 0.08, 0.7 * 0.08, 0.02))


def test_secchi_depth_follows_the_extinction_and_the_physics_alone_gives_the_same_temperatures(tmp_path):
    days = pd.date_range("1991-05-01", periods=30)
    lake = load(tmp_path, {"lake": OSTRA}, days=days, parameter_set="general")
    values = member(lake, background_shading=0.85, algal_shading=0.0, detritus_shading=0.0)
    secchi, temperature = daily(lake, values, ["secchi_depth", "temperature"], depth=3.0)[0]
    assert secchi == approx(np.full(30, 1.7 / 0.85))
    assert daily(lake, values, ["temperature"], depth=3.0)[0, 0] == approx(temperature, abs=1e-12)


def test_a_process_that_needs_another_sediment_is_refused(tmp_path):
    with pytest.raises(CalibraError, match='anoxic-release does not work with sediment = "one-layer"'):
        load(tmp_path, {"lake": OSTRA}, sediment="one-layer", further=["anoxic-release"])
