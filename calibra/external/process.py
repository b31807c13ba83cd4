"""One run of a program: a directory and a process group of its own, a time limit, and no shell."""

import contextlib
import json
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from calibra.external import guard

LOG_BYTES = 200_000
# Ctrl-C must reach calibra alone: a program that it ended would count as a failed run.
_APART: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}
_LONGEST_WAIT = 0.25  # s; on Windows, Ctrl-C is noticed only between two waits


class RunError(Exception):
    """Why one member failed."""


class _Guard:
    """Tells the guard process what it would have to clear away."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def tell(self, directory: Path, leader: int | None) -> None:
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self._process = subprocess.Popen(
                    [sys.executable, "-I", "-S", guard.__file__],
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    **_APART,
                )
            assert self._process.stdin is not None
            self._process.stdin.write(f"{json.dumps([str(directory), leader])}\n".encode())


_GUARD = _Guard()


@dataclass(frozen=True)
class Workplace:
    """The log lies beside the run's directory, where no file of the program can replace it."""

    root: Path

    @property
    def directory(self) -> Path:
        return self.root / "run"

    def log(self) -> bytes:
        """What the program printed, or the end of it."""
        with (self.root / "log").open("rb") as stream:
            skipped = max(stream.seek(0, 2) - LOG_BYTES, 0)
            stream.seek(skipped)
            return (
                f"[the first {skipped:,} bytes are left out]\n".encode() if skipped else b""
            ) + stream.read()

    def run(self, command: Sequence[str], time_limit: float) -> None:
        """Raises RunError unless the program ends well and in time. Waiting releases the GIL."""
        with (self.root / "log").open("wb") as log:
            process = subprocess.Popen(
                command,
                cwd=self.directory,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                **_APART,
            )
        try:
            _GUARD.tell(self.root, process.pid)
            status = _status(process, time_limit)
        finally:
            # Also after a good run: nothing that it left running may write on.
            if sys.platform != "win32" or process.poll() is None:
                guard.end_group(process.pid)
            process.wait()
            _GUARD.tell(self.root, 0)
        if status < 0:
            raise RunError(f"the program was ended by signal {-status} ({signal.strsignal(-status)})")
        if status:
            raise RunError(f"the program ended with status {status}")


def _status(process: "subprocess.Popen[bytes]", time_limit: float) -> int:
    deadline = time.monotonic() + time_limit
    while (left := deadline - time.monotonic()) > 0:
        with contextlib.suppress(subprocess.TimeoutExpired):
            return process.wait(min(left, _LONGEST_WAIT))
    raise RunError(f"the program was stopped at its time_limit of {time_limit:g} s")


@contextlib.contextmanager
def workplace() -> Iterator[Workplace]:
    place = Workplace(Path(tempfile.mkdtemp(prefix="calibra-")))
    try:
        _GUARD.tell(place.root, 0)
        place.directory.mkdir()
        yield place
    finally:
        shutil.rmtree(place.root, ignore_errors=True)
        _GUARD.tell(place.root, None)
