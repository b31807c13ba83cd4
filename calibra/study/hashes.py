"""The SHA-256 of a study's inputs, each by its path from the study file."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from calibra.ensemble.store import checksum


def hash_inputs(folder: Path, files: Iterable[Path]) -> dict[str, str]:
    hashes = {}
    for path in files:
        try:
            name = Path(os.path.relpath(path, folder)).as_posix()
        except ValueError:  # on another drive
            name = path.as_posix()
        hashes[name] = checksum(path)
    return hashes


def edited_inputs(folder: Path, hashes: Mapping[str, str]) -> list[str]:
    """A file that is gone does not count, since results are handed on without their data."""
    present = (name for name in hashes if (folder / name).is_file())
    return [name for name in present if checksum(folder / name) != hashes[name]]
