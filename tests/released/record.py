"""Writes the data and the expected results of this folder with the released commit.

    python tests/released/record.py [data] [interface] [simulations] [results] [interrupted]

It unpacks that commit from Git and runs under it, so the code of the checkout has no part in the results.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path
from unittest import mock

import interface
import numpy as np
import pandas as pd
import tomli_w
from figures import HERE, SIMULATED, STORED, yearly_figures

import calibra

RELEASED = "12dc775"
STUDIES, EXPECTED = HERE / "studies", HERE / "expected"

WHOLE_PACKAGES = ("calibra", "calibra.tables", "calibra.report", "calibra.lanes")
NAMES = {
    "calibra.errors": ["CalibraError"],
    "calibra.ensemble.contract": ["Batch", "Lake", "Model", "Simulator"],
    "calibra.ensemble.declarations": [
        "Input",
        "Output",
        "Parameter",
        "declared_outputs",
        "declared_parameters",
    ],
    "calibra.ensemble.request": ["Probes", "Request"],
    "calibra.ensemble.setting": ["Setting"],
    "calibra.study.sections": ["Section"],
}
MODULES = ("calibra_lakes.lowqm.measures", "calibra_lakes.lake.handover")
# Users build these themselves. Of the other classes they only get instances.
CONSTRUCTED = ("Batch", "Input", "Output", "Parameter", "Quantity")
# Of Stored, the rest serves the report's own sections.
OF_STORED = ("scores",)


def data():
    from synthetic_data import write_all_samples, write_forcing

    (STUDIES / "data").mkdir(exist_ok=True)
    write_forcing(STUDIES / "data")
    write_all_samples(STUDIES)


def describe_interface():
    names = {package: interface.find(package).__all__ for package in WHOLE_PACKAGES} | NAMES
    python = {module: {} for module in MODULES}
    for path in (f"{module}:{name}" for module in names for name in names[module]):
        found, described = interface.find(path), python.setdefault(path, {})
        if inspect.isclass(found) and found.__module__.startswith("calibra"):
            members = interface.members(found)
            described["members"] = (
                {key: members[key] for key in OF_STORED} if path.endswith(":Stored") else members
            )
        if inspect.isfunction(getattr(found, "py_func", found)) or path.endswith(
            tuple(f":{n}" for n in CONSTRUCTED)
        ):
            described["arguments"] = interface.arguments(found)
        if path.startswith("calibra:") and inspect.isfunction(found):
            result = inspect.get_annotations(found)["return"]
            if dataclasses.is_dataclass(result):
                described["returns"] = [field.name for field in dataclasses.fields(result)]
    parts = {
        "python": python,
        "commands": interface.commands(),
        "keys": interface.study_keys(),
        "catalogue": interface.catalogue(),
    }
    for name, entries in parts.items():
        lines = (
            f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in entries.items()
        )
        (EXPECTED / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def moved_values(study):
    """Every parameter a little way from its default, so that each one's name and unit is pinned."""
    from calibra.study.load import load_study

    rng, values = np.random.default_rng(13), {}
    for parameter in load_study(study).lake.parameters:
        start, end = parameter.default, rng.uniform(parameter.min, parameter.max)
        by_ratio = parameter.prior == "loguniform" and start > 0
        values[parameter.name] = float(
            f"{start * (end / start) ** 0.15 if by_ratio else 0.85 * start + 0.15 * end:.4g}"
        )
    return values


def simulations():
    for name in SIMULATED:
        study, moved = STUDIES / f"{name}.toml", EXPECTED / f"{name}.toml"
        moved.write_text(tomli_w.dumps({"parameters": moved_values(study)}), encoding="utf-8")
        with tempfile.TemporaryDirectory() as out:
            runs = {"usual": None, "moved": moved}
            found = pd.concat({key: yearly_figures(study, Path(out), values) for key, values in runs.items()})
        found["size"] = found["size"].map("{:.2g}".format)
        found.rename_axis(["parameters", "figure"]).to_csv(EXPECTED / f"{name}.csv", float_format="%.7g")


@contextlib.contextmanager
def archived(name):
    """An output folder that ends as a zip file.

    The report is left out, as it is large and can be made anew.
    """
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(STUDIES):
        yield Path(scratch)
        with zipfile.ZipFile(EXPECTED / f"{name}.zip", "w", zipfile.ZIP_LZMA) as archive:
            for path in sorted(Path(scratch).rglob("*")):
                if path.is_file() and path.stem not in ("report", ".lock"):
                    archive.write(path, path.relative_to(scratch))


def results():
    for name in STORED:
        with archived(name) as out:
            calibra.run(f"{name}.toml", out=out, jobs=1)


def interrupted():
    """Ctrl-C in the middle of the sampling, after the sensitivity has been stored."""
    from calibra.ensemble.journal import Journal

    add, runs = Journal.add, []

    def add_until_interrupted(journal, facts, values):
        add(journal, facts, values)
        runs.append(len(values) if journal.path and "calibration" in journal.path.parts else 0)
        if sum(runs) > 700:
            raise KeyboardInterrupt

    with archived("interrupted") as out, mock.patch.object(Journal, "add", add_until_interrupted):
        with contextlib.suppress(KeyboardInterrupt):
            calibra.run("function.toml", out=out, jobs=1)
        assert not (out / "posterior.csv").exists()


PARTS = {
    "data": data,
    "interface": describe_interface,
    "simulations": simulations,
    "results": results,
    "interrupted": interrupted,
}


def main():
    checkout = HERE.parents[1]
    if not Path(calibra.__file__).is_relative_to(checkout):
        assert Path(calibra.__file__).parents[1].name == RELEASED, "another calibra is installed"
        EXPECTED.mkdir(exist_ok=True)
        for part in sys.argv[1:] or PARTS:
            PARTS[part]()
        return
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch) / RELEASED
        packed = subprocess.check_output(["git", "archive", RELEASED, "calibra", "model"], cwd=checkout)
        with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
            archive.extractall(root, filter="data")
        paths = os.pathsep.join(map(str, [root, root / "model"]))
        command = [sys.executable, __file__, *sys.argv[1:]]
        subprocess.run(command, cwd=root, env=os.environ | {"PYTHONPATH": paths}, check=True)
    shutil.rmtree(STUDIES / "__pycache__", ignore_errors=True)


if __name__ == "__main__":
    main()
