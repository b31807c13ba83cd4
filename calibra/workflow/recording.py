"""Stores a stage's results, and records in the manifest what they came from."""

import importlib.metadata
import logging
import platform
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from calibra.ensemble.replacing import staged
from calibra.ensemble.store import checksum, read_manifest, write_manifest
from calibra.study.load import Study
from calibra.tables import write_csv
from calibra.workflow.study_warnings import study_warnings
from calibra.workflow.table_messages import describe_faults, filled_gaps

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
    earlier = {Path(name).name for stage in records for name in stages.get(stage, {}).get("files", [])}
    written = {
        stage: {name: content for name, content in record.files.items() if content is not None}
        for stage, record in records.items()
    }
    obsolete = earlier.difference(*written.values())
    with staged(folder, obsolete=obsolete, inputs=study.input_files, undoable=True) as scratch:
        for stage, files in written.items():
            for name, content in files.items():
                _write(scratch / name, content)
            checksums = {name: checksum(scratch / name) for name in files}
            listing = {"files": list(files), "checksums": checksums}
            stages[stage] = study.origin(stage) | listing | dict(records[stage].facts)
        for stage, facts in stages.items():
            facts["stale"] = not study.is_current(stage, facts)
            if facts["stale"]:
                log.warning("The stored %s dates from before the study or its inputs changed.", stage)
        write_manifest(scratch, _manifest(study, stages))


def _write(path: Path, content: Content) -> None:
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8")
    elif isinstance(content, pd.DataFrame):
        write_csv(content, path)
    else:
        from calibra.ensemble.netcdf import write_netcdf

        write_netcdf(path, content)


def _manifest(study: Study, stages: dict[str, Any]) -> dict[str, Any]:
    versions = {name: importlib.metadata.version(name) for name in _PACKAGES}
    return {
        "versions": versions | {"python": platform.python_version()},
        "seed": study.seed,
        "inputs": study.inputs | study.imported,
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
        "warnings": [portable(warning) for warning in study_warnings(study)],
        "unfounded": list(lake.unfounded),
        "faults": describe_faults(study.tables),
        "filled": filled_gaps(study.tables, lake.days).to_dict("records"),
        "left_out": {portable(str(reason)): int(count) for reason, count in left_out.items()},
    }
