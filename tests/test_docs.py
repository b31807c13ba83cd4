import re
import runpy
from pathlib import Path

import pytest

import calibra
from calibra.calibration.keys import CalibrationTables
from calibra.study.analyses import parse_study
from calibra.study.toml import read_toml

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md"), *(ROOT / "results").rglob("*.md")]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)


def test_the_generated_references_are_current():
    for path, text in runpy.run_path(str(ROOT / "docs/make_keys.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run python docs/make_keys.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_study_file_s_examples_are_valid(tmp_path):
    (tmp_path / "study.toml").write_text("\n".join(blocks("docs/study-file.md", "toml")), encoding="utf-8")
    file, tables = read_toml(tmp_path / "study.toml")
    known = set(calibra.describe_model("lowqm")["parameters"]["name"])
    keys, analyses = parse_study(file, tables)
    [stages] = [tables.calibration.stages for tables in analyses if isinstance(tables, CalibrationTables)]
    assert {
        *keys.parameters,
        *(name for stage in stages for name in stage.parameters),
    } <= known


def test_the_readme_s_code_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [code] = blocks("README.md", "python")
    names = {}
    exec(code, names)
    assert set(names["run"].scores["variable"]) == {"total_p", "total_n", "chlorophyll"}
