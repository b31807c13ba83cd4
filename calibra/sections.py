"""Checks the tables of a study file against their schemas, and words what is wrong with them."""

import datetime
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from calibra.errors import CalibraError, suggest

Schema = TypeVar("Schema", bound=BaseModel)
Item = TypeVar("Item")


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


Several = Annotated[tuple[Item, ...], BeforeValidator(_as_list)]
"""A list, whose brackets may be left out around a single item."""
OneOrMore = Annotated[Several[Item], Field(min_length=1)]
Names = OneOrMore[str]
Number = Annotated[float, Field(strict=True)]
Day = Annotated[datetime.date, Field(strict=True)]


def _year_as(month: int, day: int) -> BeforeValidator:
    def convert(given: Any) -> Any:
        year = int(given) if isinstance(given, str) and re.fullmatch(r"\d{4}", given) else given
        if not isinstance(year, int | float):
            return given
        if year not in range(1000, 10_000):
            raise ValueError(f"{given} is neither a year nor a date. Write a date as 2019-01-31.")
        return datetime.date(int(year), month, day)

    return BeforeValidator(convert)


def _in_order(span: tuple[datetime.date, datetime.date]) -> tuple[datetime.date, datetime.date]:
    if span[0] > span[1]:
        raise ValueError(f"the period begins ({span[0]}) after it ends ({span[1]}).")
    return span


def _two_ends(given: Any) -> Any:
    ends = [given, given] if isinstance(given, int) else given
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise ValueError("give the first and the last day, as in [2019-01-01, 2020-12-31].")
    return ends


FirstDay = Annotated[datetime.date, _year_as(1, 1)]
LastDay = Annotated[datetime.date, _year_as(12, 31)]
Span = Annotated[tuple[FirstDay, LastDay], BeforeValidator(_two_ends), AfterValidator(_in_order)]
"""The first and the last day. A bare year stands for all of it."""


def with_forward_slashes(given: Any) -> Any:
    """A path as Windows shows it, for any system."""
    if isinstance(given, str) and re.search(r"[\x00-\x1f]", given):
        raise ValueError(
            "in double quotes, \\t, \\n and the like are not letters. Write paths with / in place of \\."
        )
    return given.replace("\\", "/") if isinstance(given, str) else given


TypedPath = Annotated[Path, BeforeValidator(with_forward_slashes)]


class Section(BaseModel):
    """The base of every schema for a table of the study file. Docstrings of fields describe the keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


@dataclass(frozen=True)
class StudyFile:
    """A study file's place and text, for messages that point at a line."""

    path: Path
    text: str = ""

    def parse(self, schema: type[Schema], table: Any, *keys: str, also: Sequence[str] = ()) -> Schema:
        """The table found under `keys`, checked. `also` names further keys that may stand there."""
        try:
            return schema.model_validate(table, context={"directory": self.path.parent})
        except ValidationError as error:
            # A misspelt key also shows as a missing one; the misspelling is the cause.
            problem = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
            inner = [str(key) for key in problem["loc"]]
            if problem["type"] == "extra_forbidden":
                cause = f"unknown key. {suggest(inner[-1], [*_keys_at(schema, inner[:-1]), *also])}"
            elif problem["type"] == "missing":
                cause = "this key is required."
            elif problem["type"] == "value_error":
                cause = problem["msg"].removeprefix("Value error, ")
            elif problem["type"] == "tuple_type":
                cause = f"write a list in square brackets, as [{json.dumps(problem['input'], default=str)}]."
            else:
                cause = f"{problem['msg']}, not {problem['input']!r}."
            raise self.error(cause, *keys, *inner) from None

    def error(self, cause: str, *keys: str) -> CalibraError:
        line = self._line_of(keys)
        place = f"{self.path}, line {line}" if line else str(self.path)
        return CalibraError(f"{place}: {'.'.join(keys)}: {cause}" if keys else f"{place}: {cause}")

    def _line_of(self, keys: Sequence[str]) -> int | None:
        position = None
        for key in keys:
            pattern = re.compile(rf"^(?:[^#\n]*?[\[{{,.])?[ \t]*[\"']?{re.escape(key)}[\"']?\s*[=\].]", re.M)
            start = 0 if position is None else self.text.rfind("\n", 0, position) + 1
            if found := pattern.search(self.text, start):
                position = found.end() - 1
        return None if position is None else self.text.count("\n", 0, position) + 1


def _schemas_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _schemas_in(argument)


def _keys_at(schema: type[BaseModel], keys: Sequence[str]) -> list[str]:
    for key in keys:
        if key in schema.model_fields:
            schema = next(_schemas_in(schema.model_fields[key].annotation), schema)
    return [field.alias or name for name, field in schema.model_fields.items()]
