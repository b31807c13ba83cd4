"""What BIOLA makes of a study's keys and tables. Nothing here is compiled."""

import numpy as np
import pandas as pd
import pytest

from calibra.errors import CalibraError
from calibra_lakes.biola.model import Biola
from tests.lakes.biola.made_up import OSTRA, load

DAYS = pd.date_range("1991-01-01", periods=20)
NAN = np.nan


def with_stream(directory, dates=DAYS, **columns):
    table = pd.DataFrame({"date": dates, "flow": 1.0} | columns)
    return load(
        directory, {"ostra": OSTRA | {"inflows": ["river.csv"]}}, days=DAYS, tables={"river.csv": table}
    )


@pytest.mark.parametrize(
    ("columns", "stream", "note"),
    [
        ({"total_p": 0.1, "total_n": 2}, (0.1, 2, NAN, NAN, NAN), "inflow_particulate_share"),
        ({"total_p": 0.1, "total_n": 2, "organic_n": 0.5}, (0.1, 2, 0.1, 1.5, NAN), "as far as"),
        ({"total_p": 0.1, "total_n": 2, "nitrate": 1}, (0.1, 2, 0.1, 1, NAN), "no ammonium"),
        ({"total_p": 0.1, "total_n": 2, "ammonium": 1}, (0.1, 2, NAN, NAN, NAN), "is not used"),
        ({"total_p": 0.1, "phosphate": 0.2, "total_n": 2}, (0.1, 2, 0, NAN, NAN), "on 20 days"),
        ({"phosphate": 0.02, "organic_p": 0.05, "nitrate": 1, "ammonium": 0.2, "oxygen": 7},
         (0.07, 1.2, 0.05, 1.2, 7), "brings only dissolved_n"),
    ],
)  # fmt: skip
def test_a_stream_may_give_any_usual_set_of_columns(tmp_path, columns, stream, note):
    lake = with_stream(tmp_path, **columns)
    np.testing.assert_allclose(lake._given.tables["streams"][3, 0], stream)
    assert any(note in text for text in lake.notes)


def test_a_flood_within_a_day_carries_its_own_concentration(tmp_path):
    halves = pd.date_range(DAYS[0], periods=40, freq="12h")
    lake = with_stream(tmp_path, halves, flow=[1.0, 9.0] * 20, total_p=[0.02, 0.12] * 20, total_n=1.0)
    assert lake._given.tables["streams"][0, 0, 0] == pytest.approx(0.11)


def test_a_stream_without_nitrogen_is_refused(tmp_path):
    with pytest.raises(CalibraError, match=r"river\.csv.*total_n or dissolved_n"):
        with_stream(tmp_path, total_p=0.1)


def test_a_negative_concentration_is_refused(tmp_path):
    with pytest.raises(CalibraError, match=r"total_p is negative on 1991-01-20"):
        with_stream(tmp_path, total_p=[0.1] * 19 + [-0.001], total_n=1.0)


@pytest.mark.parametrize(
    ("columns", "depth", "message"),
    [({"oxygen": 5.0}, 40, "under the bottom"), ({"alum": 5.0}, 4, "oxygen")],
)
def test_an_addition_must_be_something_and_somewhere(tmp_path, columns, depth, message):
    basin = OSTRA | {"additions": [{"amounts": "added.csv", "depth": depth}]}
    with pytest.raises(CalibraError, match=message):
        load(
            tmp_path,
            {"ostra": basin},
            days=DAYS,
            tables={"added.csv": pd.DataFrame({"date": DAYS} | columns)},
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"steps_per_day": 10}, "multiple of 24"),
        ({"light": "steel"}, "steele"),
        ({"sediment": "switch", "sorption": "langmuir"}, "does not apply"),
    ],
)
def test_bad_options_are_explained(tmp_path, options, message):
    with pytest.raises(CalibraError, match=message):
        load(tmp_path, {"ostra": OSTRA}, days=DAYS, **options)


@pytest.mark.parametrize(
    ("keys", "share"), [({}, 0.2518), ({"wave_base": 4.0}, 1 - (1 - 4 / 16.4) ** 1.6885)]
)
def test_waves_reach_the_right_share_of_the_bed(tmp_path, keys, share):
    lake = load(tmp_path, {"ostra": OSTRA | keys | {"layer_thickness": 0.5}}, days=DAYS)
    assert lake._given.tables["wave share"] @ lake._site.water.bed_area / 20.5e6 == pytest.approx(
        share, abs=0.002
    )


@pytest.mark.parametrize("sediment", ["two-layer", "switch"])
def test_names_are_unique_with_either_sediment(tmp_path, sediment):
    lake = load(tmp_path, {"ostra": OSTRA}, days=DAYS, sediment=sediment)
    for declared in (lake.parameters, lake.outputs):
        assert len({item.name for item in declared}) == len(declared)
    assert (lake.parameters == Biola.parameters) == (sediment == "two-layer")
