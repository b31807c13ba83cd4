"""The ten lakes' studies."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

HERE = Path(__file__).resolve().parent
RESULTS = HERE.parents[1] / "results/lakes"
PREPARED = ("okeechobee", "vansjo", "fcr", "feeagh")
AS_PUBLISHED = ("erken", "sunapee", "beaverdam", "sparkling", "wingra", "rotoehu")
"""These are read from their sources' own files."""


def study_of(lake: str, changes: Mapping[str, Mapping[str, Any]] | None = None) -> dict[str, Any]:
    """With `changes` to its tables, and with paths that hold from any folder."""
    text = (HERE / f"{lake}.toml").read_text(encoding="utf-8")
    for start in ("data/", "../"):
        text = text.replace(f'"{start}', f'"{HERE.as_posix()}/{start}')
    study = tomllib.loads(text)
    return study | {table: study.get(table, {}) | dict(keys) for table, keys in (changes or {}).items()}


def geometric_mean(ratios: pd.Series) -> float:
    return float(np.exp(np.log(ratios).mean()))
