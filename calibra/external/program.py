"""Runs one member, and keeps the evidence if it fails."""

import hashlib
import shutil
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from calibra.errors import CalibraError
from calibra.external.keys import ProgramKeys
from calibra.external.namelists import as_bytes
from calibra.external.outputs import read_output
from calibra.external.process import RunError, Workplace, workplace
from calibra.external.records import Records
from calibra.external.setup import Setup
from calibra.external.templates import Place
from calibra.presentation.commands import command_line

Outcome = TypeVar("Outcome")

FAILED_RUNS = "failed_runs"
_FULL_DISK = 1_000_000  # bytes free
_QUOTED = 160  # characters


@dataclass(frozen=True)
class Program:
    keys: ProgramKeys
    setup: Setup
    failed_runs: Path
    """The folder for the logs, as messages name it."""
    home: Path
    """The working directory that `failed_runs` starts from."""

    def run(self, values: Mapping[Place, float], use: Callable[[list[Records]], Outcome]) -> Outcome:
        """What `use` makes of the output. A RunError, also from `use`, comes back with the log's place.

        Trouble with the computer is a CalibraError instead, since the member is not to blame.
        """
        try:
            with workplace() as place:
                self.setup.lay_out(place.directory, values)
                try:
                    place.run(self.setup.command(values), self.keys.time_limit)
                    return use([r for keys in self.keys.outputs for r in read_output(place.directory, keys)])
                except RunError as failure:
                    raise RunError(self._record(place, values, str(failure))) from None
        except OSError as problem:
            raise CalibraError(
                f"{self.keys.command[0]} cannot be run: {problem}. Check that it is a program for this "
                f"computer, and that {tempfile.gettempdir()} has room; TMPDIR chooses another folder."
            ) from None

    def _record(self, place: Workplace, values: Mapping[Place, float], cause: str) -> str:
        """Keeps the log and the filled files, in a folder named after the values."""
        if shutil.disk_usage(place.root).free < _FULL_DISK:
            raise OSError("the disk is full")
        log = place.log()
        head = f"{command_line(self.setup.command(values))}\nFailed: {cause}.\n\n"
        files = {Path("filled", name): content for name, content in self.setup.filled(values).items()}
        files[Path("log.txt")] = as_bytes(head) + log
        name = hashlib.sha256(repr(list(values.items())).encode()).hexdigest()[:12]
        folder = self.failed_runs / name
        try:
            _write(self.home / folder, files)
        except OSError:
            folder = Path(tempfile.mkdtemp(prefix=f"calibra-failed-{name}-"))
            _write(folder, files)
        worded = [line for line in log.decode(errors="replace").splitlines() if any(map(str.isalnum, line))]
        last = "".join(worded[-1:]).strip()[:_QUOTED]
        return f"{cause}.{f' It last printed {last!r}.' if last else ''} Its log is {folder / 'log.txt'}"


def _write(folder: Path, files: Mapping[Path, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
