import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import calibra
from calibra import CalibraError
from calibra.ensemble.journal import Journal
from calibra.ensemble.replacing import locked

# Each run leaves one byte in runs.log. The run whose number stands in STOP_AT ends the process.
BODY = """
    import os, pathlib, signal
    with pathlib.Path(__file__).with_name("runs.log").open("ab") as log:
        log.write(b".")
        if log.tell() == int(os.environ.get("STOP_AT", 0)):
            signal.raise_signal(int(os.environ["STOP_WITH"]))
    return {"y": p["a"] * p["b"], "z": p["a"]}
"""
KEYS = """
    batch_size = 8
    [parameters]
    a = { min = 0, max = 3 }
    b = { min = 0, max = 2 }
    [sensitivity]
    samples = 64
    [calibration]
    max_runs = 2400
    [prediction]
    draws = 10
"""
SAMPLES = {"date": "2020-01-01", "variable": list("yyyzzz"), "value": [2.0, 2.2, 1.7, 1.4, 1.5, 1.7]}
STAGES = {
    "sensitivity": (calibra.analyse_sensitivity, 150, ["sensitivity.csv"]),
    "calibrate": (calibra.calibrate, 1900, ["posterior.csv", "parameters.toml", "matched.csv"]),
}


@pytest.fixture
def study(function_study):
    return function_study(BODY, KEYS, SAMPLES)


def runs_since_last_asked(study):
    log = study.with_name("runs.log")
    count = log.stat().st_size
    log.unlink()
    return count


def interrupt(study, monkeypatch, at):
    with monkeypatch.context() as patch:
        patch.setenv("STOP_AT", str(at))
        patch.setenv("STOP_WITH", str(int(signal.SIGINT)))
        handler = signal.signal(signal.SIGINT, signal.default_int_handler)
        with pytest.raises(KeyboardInterrupt):
            calibra.analyse_sensitivity(study, jobs=1)
        signal.signal(signal.SIGINT, handler)
    runs_since_last_asked(study)


@pytest.mark.parametrize("command", STAGES)
def test_a_killed_stage_goes_on_and_gives_the_same(study, tmp_path, command):
    stage, kill_at, files = STAGES[command]
    stage(study, out=tmp_path / "whole", jobs=1)
    whole = runs_since_last_asked(study)

    stop = {"STOP_AT": str(kill_at), "STOP_WITH": str(int(signal.SIGKILL))}
    killed = subprocess.run(
        [sys.executable, "-m", "calibra", command, study, "--jobs", "1"], env=os.environ | stop
    )
    assert killed.returncode == -signal.SIGKILL
    resumed = stage(study, jobs=1)
    # Only the batch that was under way is run again, and the two trial runs that load the function.
    assert runs_since_last_asked(study) <= whole + 32 + 2
    for name in files:
        assert (tmp_path / "out" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()
    assert (tmp_path / "out/.checkpoints").exists() == (getattr(resumed, "converged", None) is False)


def test_after_ctrl_c_another_batch_size_takes_up_the_same_runs(study, monkeypatch):
    interrupt(study, monkeypatch, at=2 + 200 + 3)
    study.write_text(study.read_text().replace("batch_size = 8", "batch_size = 5"))
    calibra.analyse_sensitivity(study, jobs=1)
    assert runs_since_last_asked(study) == 2 + 256 - 200


def test_runs_of_a_changed_model_are_never_reused(study, function_study, monkeypatch):
    interrupt(study, monkeypatch, at=200)
    calibra.analyse_sensitivity(
        function_study(BODY.replace('"z": p["a"]', '"z": p["b"]'), KEYS, SAMPLES), jobs=1
    )
    assert runs_since_last_asked(study) == 2 + 256


def test_a_journal_cut_anywhere_keeps_its_whole_records_and_takes_more(tmp_path):
    journal = Journal(tmp_path / "journal")
    journal.add({"n": 1}, np.ones((2, 2)))
    first = journal.path.stat().st_size
    journal.add({"n": 2}, np.ones((1, 2)))
    content = journal.path.read_bytes()
    for end in range(len(content)):
        for padding in (b"", bytes(40)):
            journal.path.write_bytes(content[:end] + padding)
            expected = [1] * (end >= first)
            assert [facts["n"] for facts, _ in journal.replay()] == expected
            journal.add({"n": 3}, np.zeros((0, 2)))
            assert [facts["n"] for facts, _ in journal.replay()] == [*expected, 3]


def test_a_full_disk_says_that_the_work_can_go_on(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "open", full)
    with pytest.raises(CalibraError, match=r"No space left.*goes on from here"):
        Journal(tmp_path / "journal").add({}, np.ones(1))


def test_a_second_command_is_kept_out_of_the_folder(study, tmp_path):
    with locked(tmp_path / "out"), pytest.raises(CalibraError, match="another command is working"):
        calibra.simulate(study)
    assert calibra.simulate(study).matched is not None


def test_a_study_too_large_for_any_memory_is_refused_at_once(function_study):
    with pytest.raises(CalibraError, match="GB of memory"):
        calibra.calibrate(
            function_study(
                BODY, KEYS.replace("max_runs = 2400", "walkers = 2000000\nmax_runs = 999999999"), SAMPLES
            )
        )
