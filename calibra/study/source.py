"""A study as a file, or as a dict with the same keys."""

import datetime
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from calibra.sections import StudyFile
from calibra.study.toml import read_toml

StudySource: TypeAlias = str | Path | Mapping[str, Any]


def path_of(study: StudySource) -> Path:
    """A dict stands in the working directory."""
    return Path("study") if isinstance(study, Mapping) else Path(study)


def read_study(study: StudySource) -> tuple[StudyFile, dict[str, Any]]:
    return (
        (StudyFile(path_of(study)), _as_toml(study)) if isinstance(study, Mapping) else read_toml(Path(study))
    )


def _as_toml(value: Any) -> Any:
    """In the types that a file would have given."""
    if isinstance(value, Mapping):
        return {str(key): _as_toml(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, list | tuple | np.ndarray):
        return [_as_toml(inner) for inner in value]
    if isinstance(value, datetime.datetime):
        return value.date()
    if isinstance(value, str) and re.fullmatch(r"\d{4}-(0\d|1[0-2])-[0-3]\d", value):
        return datetime.date.fromisoformat(value)
    return (
        os.fspath(value)
        if isinstance(value, os.PathLike)
        else value.item()
        if isinstance(value, np.generic)
        else value
    )
