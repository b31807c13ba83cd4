"""Runs the commands and code of docs/your-lake.md and docs/your-model.md, as they stand there."""

import re
import shlex
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomli_w
from scipy.optimize import minimize_scalar
from typer.testing import CliRunner

from calibra.cli.main import app
from calibra.study.model_keys import ModelKeys

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, heading):
    """File name, language and text of each block in a section; "" stands for the page's opening."""
    sections = (DOCS / page).read_text("utf-8").split("\n## ")
    section = next(text for text in sections if text.startswith(heading))
    return re.findall(r"(?:^`([^`\n]+)`\n)?^```(\w+)\n(.*?)^```", section, re.M | re.S)


def commands(page, heading):
    lines = [line for _, kind, text in blocks(page, heading) if kind == "sh" for line in text.splitlines()]
    return [shlex.split(line) for line in lines]


def calibra(words):
    assert words[0] == "calibra"
    jobs = ["--jobs", "1"] * (words[1] in ("run", "calibrate"))
    result = CliRunner().invoke(app, words[1:] + jobs, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def install(folder, monkeypatch):
    """What pip would leave, without its trip to an index."""
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    record = folder / f"{project['name'].replace('-', '_')}-{project['version']}.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
    ((group, points),) = project["entry-points"].items()
    lines = (f"{name} = {target}\n" for name, target in points.items())
    (record / "entry_points.txt").write_text(f"[{group}]\n{''.join(lines)}")
    monkeypatch.syspath_prepend(folder.resolve())
    monkeypatch.delitem(sys.modules, "calibra_box", raising=False)


@pytest.mark.parametrize("heading", ["A Python function", "An external program", "An installed model"])
def test_each_way_in_finds_the_least_squares_settling_rate(heading, monkeypatch):
    for name, _, text in blocks("your-model.md", "") + blocks("your-model.md", heading):
        if name:
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(text, "utf-8")
    for words in commands("your-model.md", heading):
        install(Path(words[-1]), monkeypatch) if words[0] == "pip" else calibra(words)

    samples = pd.read_csv("samples.csv", parse_dates=["date"])
    days = samples["date"].dt.day_of_year - 1

    def misfit(settling):
        loss = 0.003 + settling
        exact = 0.1 * np.exp(-loss * days) + 0.0003 / loss * (1 - np.exp(-loss * days))
        return (np.log(exact / samples["total_p"]) ** 2).sum()

    (fit,) = Path().glob("out-*/posterior.csv")
    best = pd.read_csv(fit).set_index("parameter").loc["settling", "best"]
    assert best == pytest.approx(minimize_scalar(misfit, bounds=(0.001, 0.02)).x, rel=0.01)


def test_the_keys_shown_for_glm_are_valid():
    text = blocks("your-model.md", "An external program")[-1][2]
    assert ModelKeys.model_validate(tomllib.loads(text)["model"]).program.command[0] == "glm"


def spreadsheets(folder):
    """One summer of a made-up pond, with titles, units and names as a laboratory might have them."""
    days = pd.date_range("2021-04-01", "2021-07-31")
    sheets = {
        "Met station": {
            "Date": days,
            "Tair (°C)": np.linspace(6, 18, len(days)),
            "Wind (km/h)": 9,
            "Cloud (okta)": 5,
        },
        "Survey 1998": {"Depth (ft)": [0, 6, 12], "Area (ha)": [30, 18, 0]},
        "Lab results": {"Sample date": days[20::14], "Depth (m)": 1, "Water temp": np.linspace(9, 20, 8)},
    }
    Path(folder).mkdir()
    for name, columns in sheets.items():
        with pd.ExcelWriter(Path(folder, f"{name}.xlsx")) as book:
            pd.DataFrame(columns).to_excel(book, index=False, startrow=2)
            book.sheets["Sheet1"]["A1"] = f"{name}, made up"


def test_three_spreadsheets_give_a_report_in_three_commands():
    spreadsheets("my-lake")
    init, check, run = commands("your-lake.md", "Three commands")
    assert "cannot run" not in calibra(init)
    assert "temperature" in calibra(check)
    # Only the budget is cut, to keep the test short.
    study = tomllib.loads(Path(run[-1]).read_text("utf-8"))
    study["calibration"] |= {"members": 8, "iterations": 2}
    study["prediction"] = {"draws": 10}
    Path(run[-1]).write_text(tomli_w.dumps(study), "utf-8")
    calibra(run)
    assert "light_extinction" in Path("my-lake/out/report.html").read_text("utf-8")
    assert len(pd.read_csv("my-lake/out/matched.csv")) == 8


def test_a_glm_set_up_gives_a_study_that_passes_its_check():
    Path("glm-lake").mkdir()
    weather = {"ShortWave": 200, "LongWave": 320, "AirTemp": 15, "RelHum": 70, "WindSpeed": 3, "Rain": 0}
    pd.DataFrame(weather, pd.date_range("2021-06-01", periods=30, name="time")).to_csv("glm-lake/met.csv")
    Path("glm-lake/glm3.nml").write_text(
        "&morphometry latitude = 50, H = 10, 14, A = 0, 3e5 /\n&meteorology meteo_fl = 'met.csv' /\n"
        "&time start = '2021-06-02 00:00:00', stop = '2021-06-21 00:00:00' /\n"
    )
    printed = [calibra(words) for words in commands("your-lake.md", "From a GLM set-up")]
    assert "Model physics, 2021-06-02 to 2021-06-20" in printed[-1]


def test_the_python_example_drafts_a_study(capsys):
    spreadsheets("other-lake")
    exec(blocks("your-lake.md", "From Python")[0][2], {})
    assert capsys.readouterr().out.splitlines()[1:3] == ["physics", "None"]
