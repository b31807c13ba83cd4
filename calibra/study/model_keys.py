"""The keys of [model] that all models share."""

import datetime
from typing import Self

from pydantic import Field, model_validator

from calibra.external.keys import ProgramKeys
from calibra.sections import Section


class SpinUp(Section):
    years: int = Field(default=1, ge=1)
    """How many of the first years are repeated."""
    repeats: int = Field(ge=1, le=1000)
    """How many times they are run before the start."""


class ModelKeys(Section):
    name: str | None = None
    """A model that `calibra models` lists."""
    function: str | None = None
    """Your own Python function, as "file.py:name"."""
    program: ProgramKeys | None = None
    """An external program, as the table [model.program]."""
    start: datetime.date | None = None
    """The first day simulated."""
    end: datetime.date | None = None
    """The last day simulated."""
    spin_up: SpinUp | None = None
    """Lets slow pools settle before the start."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if sum(choice is not None for choice in (self.name, self.function, self.program)) != 1:
            raise ValueError(
                'give either name = "…", function = "file.py:name" or [model.program], and only one.'
            )
        if self.name and not (self.start and self.end):
            raise ValueError("give start and end, the first and last day to simulate.")
        if self.name is None and self.spin_up:
            kind = "program" if self.program else "function"
            raise ValueError(f"a {kind} runs over dates of its own, so it cannot be spun up from here.")
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"start ({self.start}) lies after end ({self.end}).")
        return self
