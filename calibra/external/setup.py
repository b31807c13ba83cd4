"""All that a run needs, read once: so every run gets the files that were hashed, on any worker."""

import importlib.util
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from calibra.errors import CalibraError
from calibra.external.keys import ProgramKeys
from calibra.external.namelists import as_bytes, as_text, namelist_template
from calibra.external.templates import Blank, Place, Template
from calibra.sections import StudyFile

KEYS = ("model", "program")
INPUT_BYTES = 500_000_000


@dataclass(frozen=True)
class Setup:
    executable: Path
    arguments: tuple[Template, ...]
    folder: Path
    copies: Mapping[Path, bytes]
    templates: Mapping[Path, Template]
    modes: Mapping[Path, int]
    """The permissions of each copy and template."""
    folders: frozenset[Path]
    originals: Mapping[Place, float]
    """The values that the namelists hold as they stand."""

    @classmethod
    def read(cls, study: StudyFile, keys: ProgramKeys) -> Self:
        folder = study.path.parent / keys.folder
        if not folder.is_dir():
            raise study.error(f"there is no folder {folder}.", *KEYS, "folder")
        try:
            arguments = tuple(Template.parse(word) for word in keys.command[1:])
        except ValueError as problem:
            raise study.error(str(problem), *KEYS, "command") from None
        try:
            templates, originals = _templates(study, keys, folder)
            found = list(_inputs(study, keys, folder))
            # An output left by an earlier run must never pass for that of a run that wrote nothing.
            written = {output.file for output in keys.outputs}
            names = {name for name in found if not (folder / name).is_dir()} - written - set(templates)
            if sum((folder / name).stat().st_size for name in names) > INPUT_BYTES:
                cause = f"they exceed {INPUT_BYTES // 10**6} MB. Let the program read large files in place."
                raise study.error(cause, *KEYS, "inputs")
            copies = {name: (folder / name).read_bytes() for name in sorted(names)}
            modes = {name: (folder / name).stat().st_mode & 0o777 | 0o600 for name in (*copies, *templates)}
        except OSError as problem:
            raise study.error(f"{problem.filename} cannot be read: {problem.strerror}.", *KEYS) from None
        if both := written & set(templates):
            raise study.error(f"{both.pop()} is both filled and read as output.", *KEYS, "outputs")
        folders = {name for name in found if (folder / name).is_dir()}
        folders |= {name.parent for name in (*modes, *written)}
        executable = _executable(study, keys.command[0], folder)
        return cls(executable, arguments, folder, copies, templates, modes, frozenset(folders), originals)

    @property
    def files(self) -> list[Path]:
        return [self.executable, *(self.folder / name for name in self.modes)]

    def blanks(self) -> Iterator[tuple[str, Blank]]:
        """Every blank, after the words that say where it stands."""
        for argument in self.arguments:
            yield from (("the command", blank) for blank in argument.blanks)
        for name, template in self.templates.items():
            for blank in template.blanks:
                yield f"{self.folder / name}{f', line {blank.line},' if blank.line else ''}", blank

    def command(self, values: Mapping[Place, float]) -> list[str]:
        return [str(self.executable), *(argument.fill(values) for argument in self.arguments)]

    def filled(self, values: Mapping[Place, float]) -> dict[Path, bytes]:
        return {name: as_bytes(template.fill(values)) for name, template in self.templates.items()}

    def lay_out(self, directory: Path, values: Mapping[Place, float]) -> None:
        for folder in self.folders:
            (directory / folder).mkdir(parents=True, exist_ok=True)
        for name, content in {**self.copies, **self.filled(values)}.items():
            (directory / name).write_bytes(content)
            (directory / name).chmod(self.modes[name])


def _templates(
    study: StudyFile, keys: ProgramKeys, folder: Path
) -> tuple[dict[Path, Template], dict[Place, float]]:
    templates: dict[Path, Template] = {}
    originals: dict[Place, float] = {}
    for name in keys.templates:
        try:
            templates[name] = Template.parse(as_text((folder / name).read_bytes()))
        except ValueError as problem:
            raise CalibraError(f"{folder / name}: {problem}") from None
        if not templates[name].blanks:
            cause = f"{name} has no {{{{name}}}} to fill. Add one, save it as UTF-8, or list it in inputs."
            raise study.error(cause, *KEYS, "templates")
    for name, entries in keys.namelists.items():
        if name in templates:
            raise study.error(f"{name} is a template too. List it once.", *KEYS, "namelists")
        templates[name], own = namelist_template(folder / name, entries)
        originals |= own
    return templates, originals


def _inputs(study: StudyFile, keys: ProgramKeys, folder: Path) -> Iterator[Path]:
    """The listed files and folders, with their contents, and the files that the arguments name."""
    for name in keys.inputs:
        if study.path.resolve().is_relative_to((folder / name).resolve()):
            cause = f"'{name}' holds the study and its results. Name only what the program needs."
            raise study.error(cause, *KEYS, "inputs")
        yield name
        for parent, folders, files in os.walk(folder / name, followlinks=True):
            folders[:] = [child for child in folders if child != "__pycache__"]
            yield from (Path(parent, child).relative_to(folder) for child in (*folders, *files))
    for word in map(Path, keys.command[1:]):
        if not word.anchor and ".." not in word.parts and os.path.isfile(folder / word):  # noqa: PTH113
            yield word


def _executable(study: StudyFile, word: str, folder: Path) -> Path:
    if Path(word).name != word:
        found = shutil.which(str(folder.absolute() / word))
        remedy = "Check the path, which starts from the program's folder, and that the file may be executed."
    else:
        found = shutil.which(word, path=os.pathsep.join(_search_path()))
        remedy = f'It is not on the PATH; for a file in the program\'s folder, write "./{word}".'
        remedy += " The extra `glm` of calibra brings GLM." * (word == "glm")
    if found is None:
        raise study.error(f"found no program '{word}'. {remedy}", *KEYS, "command")
    return Path(found).absolute()


def _search_path() -> list[str]:
    """The folder of this Python, the PATH, and the folder where the package glm-py keeps GLM."""
    package = importlib.util.find_spec("glmpy")
    bundled = [str(Path(package.origin).with_name("bin"))] if package and package.origin else []
    return [str(Path(sys.executable).parent), *os.get_exec_path(), *bundled]
