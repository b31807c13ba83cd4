"""Replaces a set of results wholly or not at all, whatever goes wrong on the way."""

import contextlib
import itertools
import json
import logging
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import filelock

from calibra.ensemble.ownership import in_use, require_replaceable
from calibra.ensemble.store import MANIFEST, read_manifest
from calibra.errors import CalibraError

log = logging.getLogger("calibra")

_LOCK, _UNDO = ".lock", ".calibra-undo"


@dataclass(frozen=True)
class _Replacement:
    """All that it takes to undo one lies in `scratch`, so that the next command can do so after a kill."""

    folder: Path
    scratch: Path

    @property
    def new(self) -> Path:
        return self.scratch / "new"

    @property
    def old(self) -> Path:
        return self.scratch / "old"

    @property
    def done(self) -> Path:
        return self.scratch / "done"

    def carry_out(self, obsolete: Collection[str], inputs: Collection[Path]) -> None:
        names = [*obsolete, *(path.name for path in self.new.iterdir())]
        kept = {name: self._keep(name) for name in require_replaceable(self.folder, names, inputs)}
        names = sorted([*kept.values(), *names], key=lambda name: name == MANIFEST)
        steps = {name: "replace" if (self.folder / name).exists() else "add" for name in names}
        self.old.mkdir()
        for name in names:
            if steps[name] == "replace":
                _duplicate(self.folder / name, self.old / name)
        steps |= dict.fromkeys(obsolete, "remove")
        (self.scratch / "plan.tmp").write_text(json.dumps(steps), encoding="utf-8")
        (self.scratch / "plan.tmp").replace(self.scratch / "plan.json")
        for name, step in steps.items():
            try:
                if step == "remove":
                    (self.folder / name).unlink(missing_ok=True)
                else:
                    (self.new / name).replace(self.folder / name)
            except PermissionError as problem:
                raise in_use(self.folder / name, problem) from None
        self.done.touch()
        for name, copy in kept.items():
            log.warning("%s was saved by another program, so it is kept as %s.", self.folder / name, copy)

    def undo(self) -> None:
        """It needs no room on the disk, and can be repeated."""
        plan = self.scratch / "plan.json"
        self.done.unlink(missing_ok=True)
        for name, step in json.loads(plan.read_text(encoding="utf-8")).items() if plan.exists() else ():
            target, old = self.folder / Path(name).name, self.old / name
            if (target if step == "remove" else self.new / name).exists():
                continue
            if step == "add":
                target.unlink(missing_ok=True)
            elif old.exists():
                old.replace(target)
        self.discard()

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            (self.scratch / "plan.json").unlink()
        shutil.rmtree(self.scratch, ignore_errors=True)

    def _keep(self, name: str) -> str:
        path = self.folder / name
        names = (
            f"{path.stem}-edited{count if count > 1 else ''}{path.suffix}" for count in itertools.count(1)
        )
        free = next(name for name in names if not os.path.lexists(self.folder / name))
        _duplicate(path, self.new / free)
        return free


def _duplicate(path: Path, copy: Path) -> None:
    try:
        copy.hardlink_to(path)
    except OSError:  # memory sticks and some network drives have no links
        shutil.copy2(path, copy)


def _undoable(folder: Path) -> list[_Replacement]:
    """The latest first."""
    return [_Replacement(folder, scratch) for scratch in sorted((folder / _UNDO).glob("*"), reverse=True)]


@contextlib.contextmanager
def staged(
    folder: Path, *, obsolete: Collection[str] = (), inputs: Collection[Path] = (), undoable: bool = False
) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` if the block succeeds, the manifest last.

    The `obsolete` files go at the same time. An `undoable` replacement has a manifest and needs the lock.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if undoable:
            scratch = folder / _UNDO / f"{len(_undoable(folder)):03}"
        else:
            scratch = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        replacement = _Replacement(folder, scratch)
        try:
            replacement.new.mkdir(parents=True)
            yield replacement.new
            replacement.carry_out(obsolete, inputs)
        except BaseException:
            replacement.undo()
            raise
        if not undoable:
            replacement.discard()
    except OSError as problem:
        raise CalibraError(
            f"{folder}: the results cannot be written: {problem.strerror or problem}."
        ) from None


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps a second command out of the folder. The system lets go of the lock if this one is killed.

    If the command ends in a CalibraError, the results that it had replaced by then come back.
    """
    lock = _acquire(folder)
    try:
        _settle(folder, undo_all=False)
        had_results = (folder / MANIFEST).exists()
        try:
            yield
        except BaseException as problem:
            _settle(folder, undo_all=had_results and isinstance(problem, CalibraError))
            raise
        _settle(folder, undo_all=False)
    finally:
        lock.release()


def _acquire(folder: Path) -> filelock.BaseFileLock:
    read_manifest(folder)
    path = folder / _LOCK
    lock = filelock.FileLock(path, blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if path.is_file() and path.stat().st_size:
            raise CalibraError(
                f"{path} was not written by calibra, whose lock has that name. Choose another --out."
            )
        lock.acquire()
    except filelock.Timeout:
        raise CalibraError(
            f"another command is working in {folder}. Wait for it, or choose another --out."
        ) from None
    except OSError as problem:
        raise CalibraError(
            f"{folder} cannot be written to: {problem.strerror}. Choose another --out."
        ) from None
    return lock


def _settle(folder: Path, *, undo_all: bool) -> None:
    """Undoes what was left half done, or everything, and forgets the rest."""
    for replacement in _undoable(folder):
        try:
            if undo_all or not replacement.done.exists():
                replacement.undo()
            else:
                replacement.discard()
        except OSError as problem:
            raise CalibraError(
                f"{folder}: the earlier results cannot be put back yet: {problem}. Close any program that "
                "has them open, and give the same command again."
            ) from None
    with contextlib.suppress(OSError):
        (folder / _UNDO).rmdir()
