"""The keys of [model.program]."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from calibra.sections import OneOrMore, Section, Several, TypedPath
from calibra.tables import TableSource


def _inside(path: Path) -> Path:
    if path.anchor or ".." in path.parts:
        raise ValueError(f"{path} lies outside the run's directory. Give a path within the program's folder.")
    return path


Inside = Annotated[TypedPath, AfterValidator(_inside)]


class OutputKeys(TableSource):
    """A file that the program writes."""

    levels: str | None = None
    """The NetCDF variable that places the values in the water column."""
    levels_are: Literal["depths", "layer_tops"] | None = None
    """m below the surface, or the height of each layer's top in m above the bed."""

    @field_validator("file")
    @classmethod
    def _beside_the_study(cls, file: Path, info: ValidationInfo) -> Path:
        """Unlike other tables, this one lies in the run's directory."""
        return _inside(file)


class ProgramKeys(Section):
    command: tuple[str, ...] = Field(min_length=1)
    """The program and its arguments, word by word. No shell reads them."""
    folder: TypedPath = Path()
    """Where the program's files are. Left out: beside the study."""
    inputs: Several[Inside] = ()
    """Files and folders that every run gets a copy of."""
    templates: Several[Inside] = ()
    """Files in which {{name}} stands for a parameter's value."""
    namelists: dict[Inside, dict[str, str]] = Field(default_factory=dict)
    """For each Fortran namelist file, the entry that each parameter sets, as "group.name"."""
    outputs: OneOrMore[OutputKeys]
    """The tables or NetCDF files to read after a run."""
    time_limit: float = Field(default=600.0, gt=0, le=1e6)
    """Seconds after which a run is stopped and counts as failed."""

    @field_validator("command", mode="before")
    @classmethod
    def _word_by_word(cls, given: Any) -> Any:
        if isinstance(given, str):
            raise ValueError('no shell splits the command, so give its words: ["program", "argument"].')
        if isinstance(given, list) and any("\0" in str(word) for word in given):
            raise ValueError("a word holds a null character. Remove it.")
        return given
