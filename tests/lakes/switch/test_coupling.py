"""SWITCH under BIOLA."""

import numpy as np
import pytest

from calibra_lakes.ecology.declarations import P_PER_C
from tests.lakes.biola.made_up import anywhere_in_range, daily, load, member
from tests.lakes.switch.helpers import largest_imbalance

SHELTERED = {"area": 2e5, "mean_depth": 6.0, "max_depth": 14.0, "layer_thickness": 2.0}
DEEP = 13.9  # m
RICH = {"initial_phosphate": 0.1, "initial_upper_carbon": 500.0}


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    """A small lake that stratifies, and whose deep water runs out of oxygen."""
    return load(tmp_path_factory.mktemp("coupled"), {"lake": SHELTERED}, sediment="switch")


def test_each_ring_has_its_own_column_and_only_the_anoxic_one_collapses(lake):
    names = ["oxygen", "collapsed", "phosphate_flux"]
    shallow, deep = (daily(lake, member(lake, **RICH), names, depth=depth)[0] for depth in (0.5, DEEP))
    assert not shallow[1].any()
    first = int(np.argmax(deep[1]))
    assert deep[1, first] == 1
    assert deep[0, first] < 1.0
    assert deep[2, first : first + 2].max() > 5 * deep[2, first - 5]


def test_budgets_close_with_collapse_seepage_erosion_and_plants(lake, tmp_path):
    planted = load(tmp_path, {"lake": SHELTERED}, sediment="switch", macrophytes=True, fish=True)
    for each in (lake, planted):
        for values in [member(each, **RICH), *anywhere_in_range(each, 3, seed=1)]:
            assert largest_imbalance(each.budget(values).query("element != 'water'")) < 1e-10


@pytest.mark.parametrize("steps", [4, 24])
def test_neither_water_nor_bed_goes_negative(tmp_path, steps):
    lake = load(
        tmp_path, {"lake": SHELTERED | {"layer_thickness": 1.0}}, sediment="switch", steps_per_day=steps
    )
    names = ["phosphate", "dissolved_n", "detritus"]
    names += [output.name for output in lake.outputs if output.name.startswith(("pore_", "degradable_"))]
    for depth in (0.0, DEEP):
        assert (daily(lake, anywhere_in_range(lake, 32, seed=2), names, depth=depth) >= 0).all()


def test_the_beds_fluxes_are_what_the_water_receives(tmp_path):
    lake = load(
        tmp_path,
        {"lake": {"area": 2e5, "mean_depth": 6.0, "max_depth": 14.0, "layers": "mixed"}},
        sediment="switch",
    )
    from_bed, to_water = daily(lake, member(lake), ["phosphate_flux", "phosphate_release"])[0]
    # The bed's days run from noon to noon.
    assert from_bed[1:].sum() + 0.5 * (from_bed[0] + to_water[-1]) == pytest.approx(to_water.sum(), rel=1e-4)


def test_waves_lift_the_detritus_on_the_bed(lake):
    still = {"incorporation": 0.0, "surface_decay": 0.0, "algal_sinking": 0.0, "detritus_sinking": 0.0}
    names = ["phosphorus_resuspension"]
    lifted = daily(lake, member(lake, **still, resuspension=0.1, initial_p_ratio=P_PER_C), names).sum()
    assert 0 < lifted < 1000 * 5.0 * P_PER_C
    assert not daily(lake, member(lake, resuspension=0.0), names).any()


def test_the_default_step_is_close_to_a_much_shorter_one(lake, tmp_path):
    short = load(tmp_path, {"lake": SHELTERED}, sediment="switch", steps_per_day=288)
    names = ["total_p", "dissolved_n", "oxygen", "oxygen_demand", "oxidised_depth"]
    usual, exact = (daily(each, member(each, **RICH), names, depth=DEEP)[0] for each in (lake, short))
    assert (np.abs(usual - exact).mean(axis=1) < 0.02 * exact.mean(axis=1)).all()
