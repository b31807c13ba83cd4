"""Every rival formulation and every part compiles, and gives in lanes what it gives for one member."""

import numpy as np
import pandas as pd
import pytest

from tests.lakes.biola.made_up import OSTRA, anywhere_in_range, daily, load

RIVALS = [
    {"temperature": "arrhenius", "light": "smith", "limitation": "minimum", "grazing": "switching"},
    {"temperature": "optimum", "light": "vollenweider", "limitation": "product", "grazing": "threshold"},
]
PARTS = [{"parameter_set": "glan"}, {"sediment": "switch"}]


@pytest.mark.parametrize("options", [one | other for one, other in zip(RIVALS, PARTS, strict=True)])
def test_lanes_agree_with_the_scalar_path(tmp_path, options):
    lake = load(tmp_path, {"ostra": OSTRA}, days=pd.date_range("1991-05-01", periods=40), **options)
    values, names = anywhere_in_range(lake, 11, seed=3), [output.name for output in lake.outputs]
    in_lanes, alone = (daily(lake, values, names, in_lanes=choice) for choice in (True, False))
    assert np.ptp(alone[:, names.index("chlorophyll")], axis=1).all()
    assert (np.abs(in_lanes - alone) <= 1e-9 * np.abs(alone).max(axis=2, keepdims=True) + 1e-15).all()
