import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from calibra_lakes.lake.chemistry import benson_krause
from calibra_lakes.lake.sun import daylight_share
from calibra_lakes.lowqm.growth import ammonium_preference
from calibra_lakes.lowqm.light import light_limitation, mean_over_day, noon_light
from calibra_lakes.lowqm.sorption import dissolved_share, porosity
from calibra_lakes.lowqm.waves import bottom_stress, significant_wave


def test_c1_suspended_solids_reach_their_balance(make_bench):
    def steady(weather, inflow):
        weather["resuspension"] = 2.4e-5

    # The carbonate load then just replaces what burial takes from a sediment of 248,000 g/m³.
    carbonate = 248_000 * 2.6e-6 * 365.25
    bench = make_bench(years=1, edit=steady)
    # The 20 g/m³ too many in 2.7 m of water settle into 0.06 m of sediment, and so bring it to that content.
    start = {"initial_solids": 30, "initial_sediment_solids": 248_000 - 20 * 2.7 / 0.06}
    solids = bench.frame(carbonate_load=carbonate, sediment_mixing=1.0, **start)["solids"]
    assert solids.iloc[-1] == approx(10.04, rel=1e-3)


def test_c1_sediment_solids_approach_their_balance_with_the_burial_time(make_bench):
    def closed(weather, inflow):
        inflow["flow"], weather["resuspension"] = 0.0, 0.0

    bench = make_bench(edit=closed)
    mixed = bench.frame(sediment_mixing=1.0, initial_sediment_solids=100_000, initial_solids=0)[
        "sediment_solids"
    ]
    years = len(mixed) / 365.25
    assert mixed.iloc[-1] == approx(15_070 + (6000 - 15_070) * np.exp(-years / 63.2), rel=1e-3)


def test_c2_phosphate_sorption():
    assert dissolved_share(6000, 10, porosity(10, 2.5)) == approx(0.9434, rel=1e-3)
    assert porosity(248_000, 2.5) == approx(0.9, rel=1e-3)
    oxic, anoxic = dissolved_share(6000, 248_000, 0.9), dissolved_share(1000, 248_000, 0.9)
    assert (oxic, anoxic) == approx((6.045e-4, 3.616e-3), rel=1e-3)
    assert 1000 * 0.9 * (0.06 * 0.01 / oxic + 0.36 * 0.05 / anoxic) == approx(5374, rel=1e-3)


@pytest.mark.parametrize(("saturating", "expected"), [(45, 0.0863), (100, 0.0840), (105, 0.0837)])
def test_c3_light_limitation(saturating, expected):
    assert light_limitation(noon_light(420, 0.5) / saturating, 0.5, 15.4035) == approx(expected, rel=1e-3)


def test_the_mean_over_the_day_matches_its_integral():
    for x in [0.0, *np.geomspace(1e-3, 1e4, 60)]:
        exact = (
            2
            * quad(lambda t, x=x: np.exp(-x * np.sin(np.pi * t)), 0, 0.5, points=[10 / (40 + x)], limit=200)[
                0
            ]
        )
        assert mean_over_day(x) == approx(exact, rel=2e-5)


def test_c4_ammonium_preference_and_oxygen_saturation():
    assert ammonium_preference(0.016, 0.124, 0.032) == approx(0.2884, rel=1e-3)
    assert ammonium_preference(9e-6, 0.0, 0.032) == 0
    assert [benson_krause(20.0), benson_krause(25.0)] == approx([9.092, 8.263], rel=1e-3)


def test_oxygen_in_a_lifeless_lake_balances_reaeration_and_the_sediment(make_bench):
    def dark(weather, inflow):
        del weather["oxygen"]
        weather["shortwave"], weather["temperature"], weather["resuspension"], inflow["flow"] = (
            0.0,
            20.0,
            0.0,
            0.0,
        )

    oxygen = make_bench(years=2, edit=dark).frame(nitrification=0, reaeration=1, sediment_oxygen_demand=2)[
        "oxygen"
    ]
    assert oxygen.iloc[-1] == approx(9.092 - 2 / 1, rel=1e-3)


def test_waves_match_the_worked_example():
    wind, depth = np.array([10.0, 0.0]), np.array([2.7, 2.7])
    height, period = significant_wave(wind, 25_000, depth)
    assert (height[0], period[0]) == approx((0.5654, 3.055), rel=1e-3)
    assert bottom_stress(wind, 25_000, depth) == approx([0.471, 0.0], rel=1e-3, abs=1e-12)


def test_erosion_follows_the_excess_stress(make_bench):
    def windy(weather, inflow):
        del weather["resuspension"]
        weather["wind_speed"] = np.where(np.arange(len(weather)) % 2, 10.0, 1.0)

    bench = make_bench(years=1, edit=windy, fetch=25_000, mean_depth=1.0, wave_depth=2.7)
    lifted = bench.frame(erosion=1e-5, critical_stress=0.1, erosion_exponent=2)["resuspension"]
    assert list(lifted.iloc[:2]) == approx([0.0, 1e-5 * 3.71**2], rel=3e-3)


def test_day_length_at_the_equator_and_beyond_the_polar_circle(stand_in):
    days = stand_in.lake.days[[171, 354]]
    assert daylight_share(days, 0) == approx([0.5, 0.5])
    assert daylight_share(days, 70) == approx([1.0, 0.0])
