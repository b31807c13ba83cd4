"""What every stage does first and last: load the study, lock its folder, and keep or clear checkpoints."""

import contextlib
import dataclasses
import importlib.metadata
import logging
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from calibra.ensemble.journal import DIGEST_LENGTH, digest
from calibra.ensemble.ownership import require_replaceable
from calibra.ensemble.replacing import locked
from calibra.ensemble.runner import Runner
from calibra.ensemble.store import output_folder
from calibra.study.load import Study, load_study
from calibra.study.source import StudySource, path_of
from calibra.workflow.result_files import RESULT_FILES
from calibra.workflow.study_warnings import study_warnings

log = logging.getLogger("calibra")

_CHECKPOINTS = ".checkpoints"


@dataclass(frozen=True)
class Work:
    study: Study
    folder: Path
    _runner: Runner
    _begun: list[Path] = field(default_factory=list)

    def will_store(self, *stages: str) -> None:
        """Refuses now, and not after the work, if a file stands in the way of these stages' results."""
        names = [name for stage in stages for name in RESULT_FILES[stage]]
        require_replaceable(self.folder, names, self.study.input_files)

    def runner(self, stage: str, *identity: object) -> Runner:
        """With checkpoints that only this stage, on these inputs and with this seed, will ever read."""
        study, home = self.study, self.folder / _CHECKPOINTS / stage
        own = home / digest(
            _without_budget(study).origin(stage), importlib.metadata.version("calibra"), *identity
        )
        if own.exists():
            log.info("The %s goes on from its checkpoint.", stage)
        elif home.exists():
            log.info("The %s starts afresh: its checkpoint belongs to other inputs or settings.", stage)
        self._begun.append(home)
        return dataclasses.replace(self._runner, checkpoints=own)

    def keep_checkpoints(self, stage: str) -> None:
        """So that a larger budget can go on from them."""
        self._begun.remove(self.folder / _CHECKPOINTS / stage)

    def clear_checkpoints(self) -> None:
        for home in self._begun:
            for own in home.glob("[0-9a-f]" * DIGEST_LENGTH):
                shutil.rmtree(own, ignore_errors=True)
            with contextlib.suppress(OSError):
                home.rmdir()
        with contextlib.suppress(OSError):
            (self.folder / _CHECKPOINTS).rmdir()


def _without_budget(study: Study) -> Study:
    keys = {key: value for key, value in study.written.get("calibration", {}).items() if key != "max_runs"}
    if "stages" in keys:
        keys["stages"] = [
            {key: value for key, value in own.items() if key != "max_runs"} for own in keys["stages"]
        ]
    return dataclasses.replace(
        study,
        written={key: value for key, value in study.written.items() if key != "calibration"}
        | {"calibration": keys},
    )


@contextlib.contextmanager
def working_on(
    path: StudySource,
    out: str | Path | None,
    seed: int | None,
    observations: pd.DataFrame | None,
    jobs: int | None = 1,
    cluster: str | None = None,
) -> Iterator[Work]:
    """Checkpoints last until the whole command has succeeded."""
    study, folder = load_study(path, seed=seed, observations=observations), output_folder(path_of(path), out)
    runner = Runner.for_lake(study.lake, jobs, study.keys.batch_size)
    _warn(study)
    with contextlib.ExitStack() as stack:
        stack.enter_context(locked(folder))
        if cluster is not None:
            from calibra.ensemble.cluster import Cluster

            runner = dataclasses.replace(
                runner, cluster=stack.enter_context(contextlib.closing(Cluster(cluster)))
            )
        work = Work(study, folder, runner)
        yield work
        work.clear_checkpoints()


def _warn(study: Study) -> None:
    for warning in study_warnings(study):
        log.warning("%s", warning)
    if left_out := len(everything_left_out(study)):
        log.info("%s rows or cells are left out; `calibra check` says which and why.", f"{left_out:,}")


def everything_left_out(study: Study) -> pd.DataFrame:
    frames = [table.left_out for table in study.lake.tables]
    frames += [study.observations.left_out] if study.observations else []
    return (
        pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["file", "line", "reason"])
    )
