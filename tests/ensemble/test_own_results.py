"""A user's function gives its own results, whatever it does to the process."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import calibra

RANGE = "[parameters]\nk = { min = 1, max = 2 }\n"


def value(study):
    return calibra.simulate(study).fields["value"].item()


def with_helper(folder, number, name="helper"):
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.py").write_text(f"NUMBER = {number}\n")
    (folder / "m.py").write_text(f"import {name}\ndef f(p):\n    return {name}.NUMBER\n")
    (folder / "study.toml").write_text(f'[model]\nfunction = "m.py:f"\n{RANGE}')
    return folder / "study.toml"


def test_one_frame_may_be_filled_again_for_each_basin(function_study):
    body = """
        frame = globals().setdefault("kept", pd.DataFrame({"x": [0.0]}, pd.to_datetime(["2020-01-01"])))
        frame.iloc[0, 0] = {"a": 1.0, "b": 2.0}[basin]
        return frame
    """
    study = function_study(body, "[basins.a]\n[basins.b]\n", signature="p, basin")
    assert calibra.simulate(study).fields["x"].values.ravel().tolist() == [1, 2]


@pytest.mark.parametrize("name", ["helper", "emcee", "statistics"])
def test_each_study_imports_the_module_beside_it(tmp_path, name):
    before = __import__(name) if name != "helper" else None
    studies = [with_helper(tmp_path / str(number), number, name) for number in (1, 2)]
    assert [value(study) for study in (*studies, studies[0])] == [1, 2, 1]
    assert sys.modules.get(name) is before


def test_an_edited_helper_is_run_and_makes_results_stale(tmp_path, caplog):
    study = with_helper(tmp_path, 1)
    calibra.analyse_sensitivity(study, jobs=1)
    (tmp_path / "helper.py").write_text("NUMBER = 2\n")
    calibra.write_report(study)
    assert "helper.py changed after" in caplog.text
    assert value(study) == 2
    assert "The stored sensitivity dates from before" in caplog.text


def test_an_edit_to_a_file_that_the_function_reads_makes_results_stale(function_study, tmp_path, caplog):
    (tmp_path / "load.txt").write_text("1")
    study = function_study(f"return p['k'] * np.loadtxt({str(tmp_path / 'load.txt')!r})", RANGE)
    calibra.analyse_sensitivity(study, jobs=1)
    value(study)
    assert "dates from before" not in caplog.text
    (tmp_path / "load.txt").write_text("2")
    value(study)
    assert "The stored sensitivity dates from before" in caplog.text


def test_the_function_may_change_the_directory(function_study, tmp_path, monkeypatch):
    function_study("import os; os.chdir(os.sep); return 3", RANGE)
    monkeypatch.chdir(tmp_path)
    assert value("study.toml") == 3
    assert (tmp_path / "out" / "simulated.nc").exists()


def test_a_noisy_function_is_noticed_and_a_steady_one_is_not(function_study):
    assert not calibra.check(function_study("return p['k']", RANGE)).warnings
    noisy = function_study("return p['k'] + np.random.default_rng().normal()", RANGE)
    assert "Two runs with the same values differ" in calibra.check(noisy).warnings[0]


def test_a_noisy_program_is_noticed(tmp_path):
    (tmp_path / "p.py").write_text("import random; open('o.csv', 'w').write(f'x\\n{random.random()}\\n')")
    (tmp_path / "study.toml").write_text(
        f'[model.program]\ncommand = ["python", "p.py", "{{{{k}}}}"]\noutputs = "o.csv"\n{RANGE}'
    )
    assert "Two runs with the same values differ" in calibra.check(tmp_path / "study.toml").warnings[0]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no kill -9")
def test_no_worker_outlives_a_killed_command(function_study, tmp_path):
    body = f"""
        import os, sys, time
        if "popen_loky" in " ".join(sys.orig_argv):
            open({str(tmp_path)!r} + f"/{{os.getpid()}}.pid", "w").close()
            time.sleep(600)
        return p["k"]
    """
    words = [sys.executable, "-m", "calibra", "sensitivity", function_study(body, RANGE), "--jobs", "2"]
    with subprocess.Popen(words, stderr=subprocess.DEVNULL) as command:
        while len(list(tmp_path.glob("*.pid"))) < 2:
            assert command.poll() is None
            time.sleep(0.1)
        workers = psutil.Process(command.pid).children(recursive=True)
        os.kill(command.pid, signal.SIGKILL)
    _, left = psutil.wait_procs([w for w in workers if (tmp_path / f"{w.pid}.pid").exists()], 5)
    alive = [worker for worker in left if worker.status() != psutil.STATUS_ZOMBIE]
    for worker in alive:
        worker.kill()
    assert not alive
