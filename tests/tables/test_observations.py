import numpy as np
import pandas as pd
import pytest

from calibra.errors import CalibraError
from calibra.tables import Quantity, TableSource, read_observations


@pytest.fixture
def read(save):
    return lambda text, quantities=(), **keys: read_observations(
        TableSource(file=save(text), **keys), quantities
    )


def pairs(table):
    return list(zip(table.frame.variable, table.frame.value, strict=True))


def test_the_frame(read):
    table = read(
        "date,basin,depth,variable,value\n2020-01-02 10:30,001,0-4,TP,<0.005\n2020-01-03,NA,,y,-999\n"
    )
    expected = {
        "date": pd.to_datetime(["2020-01-02 10:30", "2020-01-03 00:00"]).as_unit("us"),
        "basin": ["001", "NA"],
        "station": ["", ""],
        "depth": [2, np.nan],
        "depth_top": [0, np.nan],
        "depth_bottom": [4, np.nan],
        "variable": ["total_p", "y"],
        "value": [0.005, -999],
        "censored": [True, False],
        "line": [2, 3],
    }
    pd.testing.assert_frame_equal(table.frame, pd.DataFrame(expected))
    pd.testing.assert_frame_equal(read_observations(table.frame).frame, table.frame)
    assert table.left_out.empty
    assert not table.warnings


def test_a_frame_indexed_by_date():
    frame = pd.DataFrame({"y": [1.234, np.nan, 0.1 + 0.2]}, pd.date_range("2020-01-01", periods=3))
    table = read_observations(frame)
    assert pairs(table) == [("y", 1.234), ("y", 0.1 + 0.2)]
    assert list(table.frame.date.dt.day) == [1, 3]


def test_every_line_is_taken_or_accounted_for(read):
    lines = [
        "Survey of 2020",
        "date,depth,variable,value",
        "2020-01-01,1,TP,0.02",
        "2020-01-01,1,TP,0.02",
        "2020-01-01,1,TP,0.03",
        "2020-01-02,1,TP,broken",
        "2020-01-03,1,TP,",
        "2020-01-04,1,TP,-999",
        "2020-01-05,deep,TP,0.02",
        "2020-01-06,1,TP,0,02",
        "2020-01-07,1,,0.02",
        "date,depth,variable,value",
        "2020-01-08,1,TP,-0.002",
        "Analysed by the laboratory",
        "date,TN,TP,DO",
        "2020-01-09,1,TP,9",
    ]
    table = read("\n".join(lines))
    assert list(table.frame.line) == [3, 4, 5, 13]
    assert list(table.left_out.line) == [1, 6, 7, 8, 9, 10, 11, 12, 14, 15, 16]
    assert table.left_out.reason[1] == "'broken' for 'TP' is not a number"
    warnings = "\n".join(table.warnings)
    for words, line in (("duplicate", 4), ("replicate", 5), ("unreadable value", 6), ("-0.002", 13)):
        assert any(words in warning and f"(line {line})" in warning for warning in table.warnings), warnings


def test_names_that_only_resemble_a_variable_keep_their_own(read):
    table = read("date,TOTP,TOTP/F,TOTP_P,DO (%),DO_mgL,A,note\n2020-01-01,0.5,2,3,95,9,7,calm\n")
    assert dict(pairs(table)) == {"total_p": 0.5, "TOTP/F": 2, "TOTP_P": 3, "DO (%)": 95, "oxygen": 9, "A": 7}
    assert "columns not read: 'note'" in table.notes


def test_a_models_names_win_over_aliases_and_inherit_them(read):
    own = [Quantity("TP", "", "a toy model's output"), Quantity("chlorophyll", "mg/L", "")]
    assert pairs(read("date,TP (µg/L),Chl-a (µg/L)\n2020-01-01,20,5\n", own)) == [
        ("TP", 20),
        ("chlorophyll", 0.005),
    ]


def test_the_study_maps_selects_and_completes(read):
    table = read(
        "Prøvetatt,Lokalitet,Fosfor (µg/l),Kväve,TP\n2020-01-01,V1,20,900,1\n2020-01-01,V2,30,800,1\n",
        columns={"Prøvetatt": "date", "fosfor": "total_p", "Kväve": "total_n", "TP": ""},
        units={"total_n": "µg N/l"},
        where={"Lokalitet": "V1"},
        basin="north",
        depth=0.5,
    )
    assert pairs(table) == [("total_n", 0.9), ("total_p", 0.02)]
    assert table.frame[["basin", "depth"]].to_numpy().tolist() == [["north", 0.5]] * 2
    assert list(table.left_out.line) == [3]


@pytest.mark.parametrize("key", ["columns", "units", "where"])
def test_a_misspelt_name_in_the_study_is_an_error(read, key):
    with pytest.raises(CalibraError, match=f"`{key}` names 'fosfr'.*Did you mean 'fosfor'"):
        read("date,fosfor\n2020-01-01,1\n", **{key: {"fosfr": "x"}})


def test_phosphate_as_the_ion_or_as_phosphorus(read):
    text = "date,variable,value,unit\n2020-01-01,PO4,94.97,µg/L\n2020-01-02,PO4,0.09497,mg/L\n"
    with pytest.raises(CalibraError, match=r'line 2: .* as P or as PO4.*units = \{ "PO4" = "as P" \}'):
        read(text)
    assert list(read(text, units={"PO4": "as PO4"}).frame.value) == pytest.approx([0.030974] * 2)
    assert list(read(text, units={"PO4": "as P"}).frame.value) == pytest.approx([0.09497] * 2)
    assert pairs(read("date,PO4 (µg P/l),NO3-N\n2020-01-01,5,1\n")) == [("nitrate", 1), ("phosphate", 0.005)]


def test_a_wrong_unit_or_two_columns_for_one_variable(read):
    with pytest.raises(CalibraError, match=r"'kg/d', which cannot be converted.*units ="):
        read("date,TP (kg/d)\n2020-01-01,1\n")
    with pytest.raises(CalibraError, match="'SRP' and 'PO4-P' both give phosphate"):
        read("date,SRP,PO4-P\n2020-01-01,1,2\n")


@pytest.mark.parametrize(
    ("heading", "values", "warning"),
    [
        ("TP", [22, 30, 41], 'thousand times too large.*units = { "TP" = "µg/L" }'),
        ("TP (µg/L)", [0.022, 0.03, 0.041], "thousand times too small.*If it is in mg/L"),
        ("DO", [280, 300, 310], "If it is in mmol/m³"),
        ("Si", [2.6, 1.4, 2, 2600], r"\(line 5\).*thousand times too large"),
        ("TN", [1.1, 0.9, 1, 0.001], r"\(line 5\).*thousand times too small"),
    ],
)
def test_values_a_thousand_times_off_are_kept_with_a_warning(read, heading, values, warning):
    table = read(
        f"date,{heading}\n" + "".join(f"2020-01-0{n + 1},{value}\n" for n, value in enumerate(values))
    )
    assert len(table.frame) == len(values)
    assert pd.Series(table.warnings).str.contains(warning).tolist() == [True]


@pytest.mark.parametrize(
    ("header", "row", "top", "bottom"),
    [
        ("depth_top,depth_bottom,temp", "1,3,9", 1, 3),
        ("Depth (cm),temp", "50,9", 0.5, 0.5),
        ("depth,temp", '"0,5 – 2 m",9', 0.5, 2),
        ("depth,temp", "Surface,9", 0, 0),
        ("depth,temp", "-2,9", 2, 2),
        ("wtr_2.5", "9", 2.5, 2.5),
        ("Temp 5 m (°C)", "9", 5, 5),
        ("Depth_meter,Water_Temperature_celsius", "0.9,9", 0.9, 0.9),
    ],
)
def test_depths(read, header, row, top, bottom):
    frame = read(f"datetime,{header}\n2020-01-01,{row}\n").frame
    found = frame[["depth_top", "depth_bottom", "depth", "variable", "value"]].to_numpy().tolist()
    assert found == [[top, bottom, (top + bottom) / 2, "temperature", 9]]


def test_a_key_for_another_kind_of_table_is_pointed_out(read):
    assert read("date,y\n2020-01-01,1\n", fill_gaps=3).warnings == (
        "`fill_gaps` has no effect on this kind of table",
    )


@pytest.mark.parametrize(
    ("header", "role"), [("date,substance,value", "variable"), ("date,variable,val", "value")]
)
def test_a_long_table_with_an_unknown_heading_is_not_read_as_wide(read, header, role):
    with pytest.raises(CalibraError, match=f'columns = .* = "{role}"'):
        read(f"{header}\n2020-01-01,TP,0.1\n")


def test_a_decimal_comma_that_spills_under_an_empty_heading(read):
    assert "decimal comma" in read("date,TP,\n2020-01-01,0,5\n").warnings[0]


def test_a_users_own_variable_is_scaled_but_not_converted(read):
    table = read("date,y\n2020-01-01,2\n", scale={"y": 3}, units={"y": "µg/L"})
    assert pairs(table) == [("y", 6)]
    assert "`units` has no effect" in table.warnings[0]


def test_a_column_of_detection_marks(read):
    frame = read("date,variable,operator,value\n2020-01-01,TP,<,0.005\n2020-01-02,TP,=,0.02\n").frame
    assert list(frame.censored) == [True, False]
    assert list(read("date,TP flag,TP\n2020-01-01,<,0.005\n").frame.censored) == [True]
