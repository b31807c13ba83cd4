"""The output folder and its manifest."""

import hashlib
import json
from pathlib import Path
from typing import Any

from calibra.errors import CalibraError

FORMAT_VERSION = 1
MANIFEST = "manifest.json"


def output_folder(study: str | Path, out: str | Path | None) -> Path:
    """Beside the study unless given: out for study.toml, and out-NAME for NAME.toml."""
    if out is not None:
        return Path(out)
    path = Path(study)
    return path.parent / ("out" if path.stem == "study" else f"out-{path.stem}")


def read_manifest(folder: Path) -> dict[str, Any]:
    """Empty when nothing is stored yet."""
    path = folder / MANIFEST
    if not path.exists():
        return {}
    try:
        manifest: dict[str, Any] = json.loads(path.read_text(encoding="utf-8-sig"))
        version = int(manifest["format_version"])
        if version <= FORMAT_VERSION:
            # Other programs write a manifest.json with a format_version too.
            _ = manifest["versions"]["calibra"], manifest["study"]["basins"], listed_files(manifest)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise CalibraError(
            f"{path} is not a manifest of calibra's. Move it away, or choose another --out."
        ) from None
    if version > FORMAT_VERSION:
        raise CalibraError(
            f"{path} has format version {version}, and this calibra reads up to {FORMAT_VERSION}. Upgrade it."
        )
    return manifest


def write_manifest(folder: Path, manifest: dict[str, Any]) -> None:
    text = json.dumps(
        {"format_version": FORMAT_VERSION} | manifest, indent=2, ensure_ascii=False, allow_nan=False
    )
    (folder / MANIFEST).write_text(text + "\n", encoding="utf-8")


def listed_files(manifest: dict[str, Any]) -> dict[str, str | None]:
    """Each stored file with its checksum. Version 0.1.0 recorded none."""
    stages = manifest.get("stages", {}).values()
    return {name: facts.get("checksums", {}).get(name) for facts in stages for name in facts["files"]}


def checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
