import subprocess
import sys

import numpy as np
import pytest

from calibra.tables import QUANTITIES, Quantity
from calibra.tables.units import conversion

SURVEY_FOOT = 1200 / 3937  # m; the acres of US water records are made of it


@pytest.mark.parametrize(
    ("name", "spellings", "expected"),
    [
        (
            "total_p",
            "µg P/l|ug/L|UG/L|μgP/L|mg/m³|mg m-3|µg·L⁻¹|ppb|ugL|ug_L|µg/l P|microgramsPerLiter",
            0.01,
        ),
        ("total_p", "mg/L|g/m3|ppm|mg/L as P|as P|mg l-1", 10),
        ("phosphate", "mmol/m³|µmol/L|µM|umol PO4/l", 0.30974),
        ("phosphate", "mg PO4/L|mg/L as PO4", 10 * 30.974 / 94.970),
        ("phosphate", "mg PO4-P/L", 10),
        ("nitrate", "mg NO3/L", 10 * 14.007 / 62.004),
        ("silica", "mg SiO2/L", 10 * 28.085 / 60.083),
        ("oxygen", "mmol O2/m3", 0.31998),
        ("chlorophyll", "mg/m3|µg Chl/L", 10),
        ("flow", "m³/day|m3/d|m3 d-1|cmd", 10 / 86_400),
        ("flow", "m3s|m3 s-1|m^3/s|cumecs|metersCubedPerSecond|cubic metres per second", 10),
        ("flow", "cfs|ft3/s", 10 * 0.3048**3),
        ("flow", "L/s", 0.01),
        ("flow", "ML/d", 10_000 / 86_400),
        ("volume", "acre-ft|ac-ft", 10 * 43_560 * SURVEY_FOOT**3),
        ("area", "km²|sq km", 1e7),
        ("area", "acres", 10 * 43_560 * SURVEY_FOOT**2),
        ("elevation", "ft NGVD29|feet", 3.048),
        ("air_temperature", "°C|C|deg C|oC|ºC|℃|Degrees Celsius", 10),
        ("air_temperature", "K", -263.15),
        ("air_temperature", "°F|degF", -110 / 9),
        ("wind_speed", "mph", 4.4704),
        ("wind_speed", "m s-1|ms-1|m/sec", 10),
        ("wind_speed", "knots", 18_520 / 3600),
        ("shortwave", "MJ/m²/d|MJ m-2 day-1|MJ/(m2 d)", 1e7 / 86_400),
        ("shortwave", "Wm-2|W/m^2", 10),
        ("pressure", "Pa", 0.1),
        ("pressure", "mbar|hPa", 10),
        ("precipitation", "mm/h", 240),
        ("cloud_cover", "oktas", 1.25),
        ("cloud_cover", "%", 0.1),
        ("relative_humidity", "fraction|0-1", 1000),
    ],
)
def test_ten_of_a_unit(name, spellings, expected):
    for spelled in spellings.split("|"):
        convert = conversion(spelled, QUANTITIES[name])
        assert convert, spelled
        assert convert(np.array([10.0]))[0] == pytest.approx(expected, rel=1e-12), spelled


@pytest.mark.parametrize(
    ("name", "spelled"),
    [
        ("total_p", "mg N/L"),
        ("total_p", "kg/d"),
        ("total_p", "mg/kg/d"),
        ("solids", "mmol/L"),
        ("flow", "°C"),
    ],
)
def test_a_unit_of_something_else_is_not_converted(name, spelled):
    assert conversion(spelled, QUANTITIES[name]) is None


def test_a_models_own_quantity():
    assert conversion("mg P/m2/d", Quantity("release", "g P/m²/d", "")).factor == 0.001
    assert conversion("t/d", Quantity("load", "kg/d", "")).factor == 1000
    assert conversion("ntu", Quantity("turbidity", "NTU", "")).factor == 1


def test_an_ordinary_file_loads_neither_pint_nor_openpyxl(save):
    path = save("date,TP (µg/L),temperature\n2020-01-01,20,4\n")
    script = "import sys, calibra.tables as t; t.read_observations(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True, check=True)
    assert not {"pint", "openpyxl"} & set(loaded.stdout.split())
