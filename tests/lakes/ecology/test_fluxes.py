"""The fluxes of every model close on its budget and on its pools."""

import numpy as np
import pandas as pd
import pytest

import calibra
from calibra.study.load import load_study
from tests.lakes.biola.made_up import OSTRA, anywhere_in_range, daily, load

BASINS = {
    "upper": OSTRA | {"inflows": ["river.csv"], "drains_to": "lower"},
    "lower": {"area": 2e5, "mean_depth": 6.0, "max_depth": 14.0, "layer_thickness": 3.0},
}


def assert_closed(balance):
    budget, fluxes, pools = balance
    keys, inside = ["basin", "element", "year"], set(pools["pool"])
    scale = fluxes["kg"].abs().groupby([fluxes[key] for key in keys]).sum()

    def assert_equal(one, other):
        difference = one.sub(other, fill_value=0.0).abs().groupby(keys).max()
        assert (difference <= 1e-10 * scale.reindex(difference.index)).all()

    sign = fluxes["target"].isin(inside).astype(int) - fluxes["source"].isin(inside)
    crossing = fluxes.assign(kg=sign * fluxes["kg"], term=fluxes["process"])[sign != 0]
    terms = budget.query("element != 'water' and term != 'storage_change'")
    assert_equal(crossing.groupby([*keys, "term"])["kg"].sum(), terms.set_index([*keys, "term"])["kg"])
    gains = pd.concat(
        [fluxes.assign(pool=fluxes["target"]), fluxes.assign(pool=fluxes["source"], kg=-fluxes["kg"])]
    )
    gains = gains[gains["pool"].isin(inside)].groupby([*keys, "pool"])["kg"].sum()
    assert_equal(gains, pools.set_index([*keys, "pool"])["change_kg"])


@pytest.mark.parametrize("options", [{}, {"parameter_set": "glan"}])
def test_biola(tmp_path, options):
    lake = load(tmp_path, BASINS, years=2, **options)
    for values in anywhere_in_range(lake, 2, seed=5):
        assert_closed(lake.mass_balance(values))


def test_lowqm(tmp_path):
    calibra.write_example("lowqm", tmp_path)
    lake = load_study(tmp_path / "study.toml").lake
    balance = lake.mass_balance(lake.defaults())
    assert_closed(balance)
    assert {"diffusion", "resuspension", "settling", "algal_growth"} <= set(balance.fluxes["process"])


def test_the_fluxes_are_the_daily_outputs_summed(tmp_path):
    lake = load(tmp_path, {"ostra": OSTRA})
    released = daily(lake, lake.defaults(), ["phosphate_release"])[0, 0] * lake._site.water.surface_area[:, 0]
    fluxes = lake.mass_balance(lake.defaults()).fluxes.query("process == 'phosphate_release'")
    np.testing.assert_allclose(fluxes["kg"].sum(), released.sum() / 1e6, rtol=1e-10)
