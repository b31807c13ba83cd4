"""Stores a stage's results, and records in the manifest what they came from."""

import importlib.metadata
import logging
import platform
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from calibra.ensemble.store import read_manifest, staged, write_manifest
from calibra.study.load import Study
from calibra.tables import write_csv
from calibra.workflow.table_messages import table_messages

if TYPE_CHECKING:
    import xarray as xr

log = logging.getLogger("calibra")

_PACKAGES = ("calibra", "numpy", "scipy", "numba", "pandas", "SALib", "emcee", "arviz-stats", "joblib")

Content: TypeAlias = "pd.DataFrame | xr.Dataset | xr.DataTree | str"


@dataclass(frozen=True)
class Record:
    files: Mapping[str, "Content | None"]
    """By name. None stands for a file that this stage has nothing for."""
    facts: Mapping[str, Any] = field(default_factory=dict)


def store(study: Study, folder: Path, **records: Record) -> None:
    """Replaces the named stages whole. Other stages stay, marked as stale if the study has changed."""
    stages = read_manifest(folder).get("stages", {})
    replaced = {name for stage in records for name in stages.get(stage, {}).get("files", [])}
    with staged(folder) as scratch:
        for stage, record in records.items():
            files = {name: content for name, content in record.files.items() if content is not None}
            for name, content in files.items():
                _write(scratch / name, content)
            replaced -= set(files)
            origin = {"seed": study.seed, "fingerprint": study.fingerprint(stage), "files": list(files)}
            stages[stage] = origin | dict(record.facts)
        for stage, facts in stages.items():
            facts["stale"] = facts["fingerprint"] != study.fingerprint(stage)
            if facts["stale"]:
                log.warning("The stored %s dates from before the study or its inputs changed.", stage)
        write_manifest(scratch, _manifest(study, stages))
    for name in replaced:
        (folder / Path(name).name).unlink(missing_ok=True)


def _write(path: Path, content: Content) -> None:
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")
    elif isinstance(content, pd.DataFrame):
        write_csv(content, path)
    else:
        _write_netcdf(path, content)


def _write_netcdf(path: Path, content: "xr.Dataset | xr.DataTree") -> None:
    import xarray as xr

    if isinstance(content, xr.DataTree):
        content.to_netcdf(path, engine="h5netcdf")
        return
    # The same file as to_netcdf's, which would import all of Dask's distributed to choose a lock.
    with xr.backends.H5NetCDFStore.open(path, mode="w", lock=False) as file:
        content.dump_to_store(file)


def _manifest(study: Study, stages: dict[str, Any]) -> dict[str, Any]:
    versions = {name: importlib.metadata.version(name) for name in _PACKAGES}
    return {
        "versions": versions | {"python": platform.python_version()},
        "seed": study.seed,
        "inputs": study.inputs,
        "converged": stages.get("calibration", {}).get("converged"),
        "failed_runs": sum(facts.get("failed_runs", 0) for facts in stages.values()),
        "study": _description(study),
        "stages": stages,
    }


def _description(study: Study) -> dict[str, Any]:
    lake, keys = study.lake, study.keys
    left_out = study.observations.left_out["reason"].value_counts() if study.observations else pd.Series()
    declared = {parameter.name: parameter for parameter in lake.parameters}
    prefix = f"{study.file.path.parent}/"

    def portable(text: str) -> str:
        """Results are handed on, so they name files as the study does."""
        return text if prefix == "./" else text.replace(prefix, "")

    return {
        "title": keys.title or study.file.path.resolve().parent.name,
        "synthetic": keys.synthetic,
        "model": study.model_name,
        "reference": study.reference,
        "basins": list(lake.basins),
        "days": [f"{day:%Y-%m-%d}" for day in lake.days[[0, -1]]] if lake.dated else None,
        "periods": keys.periods.model_dump(mode="json"),
        "aggregate": keys.scores.aggregate,
        "outputs": {o.name: {"description": o.description, "unit": o.unit} for o in lake.outputs},
        "parameters": {
            unknown.name: {
                "description": declared[unknown.name].description,
                "unit": unknown.unit,
                "prior": str(unknown.prior),
                "scope": keys.parameters[unknown.name].scope,
            }
            for unknown in study.space.unknowns
        },
        "notes": [portable(note) for note in lake.notes],
        "warnings": [portable(warning) for warning in table_messages(study.tables, "warnings")],
        "left_out": {portable(str(reason)): int(count) for reason, count in left_out.items()},
    }
