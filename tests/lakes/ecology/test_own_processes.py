"""A study's own pools and processes, as the manual shows them."""

import numpy as np
import pandas as pd
import pytest

from calibra.errors import CalibraError
from calibra_lakes.biola import DETRITUS, PHOSPHATE
from calibra_lakes.ecology import process
from tests.lakes.biola.made_up import OSTRA, daily, load, member
from tests.lakes.ecology.test_fluxes import assert_closed
from tests.test_docs import blocks

DAYS = pd.date_range("1991-05-01", periods=60)
POND = {"pond": {"area": 2e5, "mean_depth": 2.0, "max_depth": 3.0, "layers": "mixed"}}
IMPORTS = "from calibra_lakes.biola import *\nfrom calibra_lakes.ecology import *\n"


def with_file(folder, text, basins=POND, **more):
    (folder / "own.py").write_text(text, encoding="utf-8")
    return load(folder, basins, days=DAYS, processes="own.py", **more)


def test_the_manual_s_pool_decays_at_its_own_parameter_s_rate(tmp_path):
    lake = with_file(tmp_path, blocks("docs/own-processes.md", "python")[0])
    rates = np.array([0.002, 0.02])
    found = daily(
        lake, [member(lake, humus_decay=rate, exudation=0.0) for rate in rates], ["humus", "temperature"]
    )
    warmth = 1.07 ** (found[0, 1] - 20.0)
    exposure = np.cumsum(warmth) - 0.5 * warmth
    volume = lake._site.water.volume_before[0, 0] / lake._site.water.volume[:, 0]
    np.testing.assert_allclose(found[:, 0], 5.0 * volume * np.exp(-rates[:, None] * exposure), rtol=2e-3)


def test_a_pool_that_flows_in_and_settles_on_its_own_bed_is_booked(tmp_path):
    text = IMPORTS + (
        'BED = Pool("clay_bed", "g P/m²", {"P": 1.0}, place="bed")\n'
        'CLAY = Pool("clay", "g P/m³", {"P": 1.0}, sinks=0.5, settles_to=BED, inflow="clay")\n'
        "@process({BED: -1.0, PHOSPHATE: 1.0})\n"
        "def desorption(p, c, water): return 0.01 * c.clay_bed\n"
        '@process({CLAY: -1.0, outside("reeds", {"P": 1.0}): 1.0})\n'
        "def harvest(p, c, water): return 100.0 * c.clay * water.light\n"
    )
    river = pd.DataFrame({"date": DAYS, "flow": 2.0, "total_p": 0.05, "total_n": 1.0, "clay": 0.2})
    lake = with_file(
        tmp_path, text, {"ostra": OSTRA | {"inflows": ["river.csv"]}}, tables={"river.csv": river}
    )
    balance = lake.mass_balance(lake.defaults())
    assert_closed(balance)
    terms = balance.budget.query("element == 'P'").set_index("term")["kg"]
    assert terms["inflow"] == pytest.approx(0.25 * 2.0 * 86.4 * 60)
    assert terms["harvest"] < 0 < balance.fluxes.query("process == 'desorption'")["kg"].sum()
    assert (daily(lake, lake.defaults(), ["clay"], depth=0.0) >= 0).all()


def test_a_process_that_does_not_balance_is_refused_when_declared():
    with pytest.raises(CalibraError, match=r"does not balance N: it takes 0.176 g and gives 0 g"):
        process({DETRITUS: -1.0, PHOSPHATE: 0.0244})(lambda p, c, water: 1.0)


@pytest.mark.parametrize(
    ("rate", "cause"),
    [
        ("1.0 if c.oxygen > 0 else 0.0", "line 5: TypeError: many members run at once"),
        ("c.detritsu", "line 5: .*no pool 'detritsu'. Did you mean 'detritus'"),
        ("p.grazng", "line 5: .*Did you mean 'grazing'"),
        ("None", "must return its rate"),
    ],
)
def test_a_fault_in_a_rate_is_named_before_anything_runs(tmp_path, rate, cause):
    text = f"{IMPORTS}@process({{DETRITUS: -1.0, ZOOPLANKTON: 1.0}})\n"
    text += f"def eating(p, c, water):\n    return {rate}\n"
    with pytest.raises(CalibraError, match=f"own.py.*{cause}"):
        with_file(tmp_path, text)
