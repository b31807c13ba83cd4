"""Study files as people type them read as the plain one, or are refused with the slip."""

import pytest

import calibra

DAILY = "return pd.DataFrame({'total_p': p['k']}, pd.date_range('2019-01-01', '2020-12-31'))"
SAMPLES = {"date": ["2019-03-01", "2020-07-01", "2020-12-31"], "total_p": [0.07, 0.045, 0.034]}
RANGE = "[parameters]\nk = { min = 0.001, max = 0.02 }\n"


@pytest.fixture
def typed(function_study):
    def write(plain, typed, more=""):
        study = function_study(DAILY, RANGE + more, SAMPLES)
        assert plain in study.read_text()
        study.write_text(study.read_text().replace(plain, typed), encoding="utf-8")
        return study

    return write


@pytest.mark.parametrize(
    ("plain", "slip", "advice"),
    [
        ('"samples.csv"', "“samples.csv”", "curly quotes"),
        ("0.001", "0,001", "decimal comma"),
        ("{ min = 0.001, max = 0.02 }", "0,5", "decimal comma"),
        ("0.001", "−0.001", "minus sign"),
        ("0.001", ".001", "digit before"),
        ("k = ", "k\u00a0= ", "non-breaking"),
        ("k = ", "N/P = ", "in quotes"),
        ('"samples.csv"', r'".\tp.csv"', "/ in place of"),
        ('"samples.csv"', r'"C:\Users\samples.csv"', "/ in place of"),
        ('"model.py', r'"new\model.py'.replace("\\m", "\\n"), "/ in place of"),
        ('["samples.csv"]', "samples.csv", "straight quotes"),
        ("[model]", "[periods]\ncalibration = [01.01.2019, 31.12.2020]\n[model]", "2019-01-31"),
        ("[model]", "[periods]\ncalibration = 2019-2020\n[model]", "2019-01-01, 2020-12-31"),
        ("[model]", "[periods]\ncalibration = [2018, 2019, 2020]\n[model]", "2019-01-01, 2020-12-31"),
        ("[model]", "[periods]\ncalibration = [19, 20]\n[model]", "neither a year nor a date"),
        ("[model]", "[calibration]\nstages = 3\n[model]", "square brackets"),
        ("0.001", "[" * 3000 + "]" * 3000, "nested"),
        ("min", ".".join("a" * 3000), "nested"),
        ("0.001", "9" * 5000, "not valid TOML"),
    ],
    ids=lambda text: text[:25],
)
def test_a_slip_is_named(typed, plain, slip, advice):
    with pytest.raises(calibra.CalibraError, match=advice):
        calibra.check(typed(plain, slip))


@pytest.mark.parametrize(
    ("plain", "variant"),
    [
        ('["samples.csv"]', '"samples.csv"'),
        ('["samples.csv"]', '{ file = "samples.csv", missing = "n" }'),
        ('"samples.csv"', r"'.\samples.csv'"),
        ('"model.py:simulate"', r"'.\model.py:simulate'"),
    ],
)
def test_a_variant_reads_as_the_plain_study(typed, plain, variant):
    assert calibra.simulate(typed(plain, variant)).matched["observed"].tolist() == SAMPLES["total_p"]


def test_a_bare_year_stands_for_all_of_it(typed):
    study = typed("k", "k", "[periods]\ncalibration = 2019\nvalidation = [2020, 2020]\n")
    assert calibra.simulate(study).matched["period"].tolist() == ["calibration", "validation", "validation"]


def test_samples_that_all_miss_the_run_are_warned_of(function_study, caplog):
    study = function_study(DAILY, RANGE, {"date": ["2010-01-01"], "total_p": [0.1]})
    assert calibra.simulate(study).scores is None
    assert "No usable sample lies on a simulated day (2019-01-01 to 2020-12-31)" in caplog.text


def test_a_period_without_samples_is_warned_of(typed):
    study = typed("k", "k", "[periods]\nvalidation = [2021, 2022]\n")
    assert "No sample lies in the validation period" in calibra.check(study).warnings[0]


@pytest.mark.parametrize(
    ("model", "span", "basin", "limit"),
    [
        ("physics", "", "area = 1e6\nmean_depth = 1e9", "limit is 2000 m"),
        ("biola", "", "area = 1e300\nmean_depth = 5", "limit is 1e"),
        ("lowqm", "", "area = 1e6\nmean_depth = 1e9", "limit is 2000 m"),
        ("physics", "", "area = 1e6\nmean_depth = 5\nspill_level = 1e9", "limit is 2000 m"),
        (
            "physics",
            "latitude = 55",
            "area = 1e6\nmean_depth = 900\nlayer_thickness = 0.05",
            "limit is 1,000",
        ),
        (
            "physics",
            "spin_up = { years = 10, repeats = 1000 }",
            "area = 1e6\nmean_depth = 5",
            "limit is 5,000",
        ),
    ],
)
def test_a_size_that_no_lake_has_is_refused_at_once(tmp_path, model, span, basin, limit):
    days = "".join(f"2020-06-{day:02},{15 + day % 3},{2 + day % 2},{200 + day},70\n" for day in range(1, 11))
    (tmp_path / "w.csv").write_text(f"date,air_temperature,wind_speed,shortwave,relative_humidity\n{days}")
    (tmp_path / "study.toml").write_text(
        f'[model]\nname = "{model}"\nstart = 2020-06-01\nend = 2020-06-10\n{span}\n'
        f'[basins.a]\nweather = "w.csv"\n{basin}\n'
    )
    with pytest.raises(calibra.CalibraError, match=limit):
        calibra.check(tmp_path / "study.toml")
