"""A table's file, and what a study says about how to read it."""

import datetime
import os
from pathlib import Path
from typing import Any, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from calibra.sections import Several, TypedPath

Span = tuple[datetime.date, datetime.date]
"""The first and the last day."""


class TableSource(BaseModel):
    """A bare path, or a path with the keys that settle what the file leaves open (see docs/tables.md)."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)

    file: TypedPath
    sheet: str | None = None
    header_line: int | None = Field(default=None, ge=1)
    columns: dict[str, str] = {}
    """The file's name for a column or variable, to ours; to "" for one that is not to be read."""
    units: dict[str, str] = {}
    """The unit that the file's values have, by the file's name or by ours."""
    scale: dict[str, float] = {}
    """A factor on the values, by the file's name or by ours."""
    where: dict[str, Several[str]] = {}
    """Keep only the rows that have one of these texts in this column."""
    missing: Several[str] = ()
    """Further marks for a missing value."""
    date_format: str | None = None
    day_first: bool | None = None
    date_origin: datetime.date | None = None
    """The day 0 of times that are counted in days."""
    utc_offset: float | None = Field(default=None, ge=-14, le=14)
    """The hours by which the lake's standard time is ahead of the file's clock."""
    variable: str | None = None
    """What a file holds that names no variable."""
    negative_limits: bool | None = None
    """Whether a negative concentration is minus its detection limit."""
    detection_limits: dict[str, float] = {}
    """In the file's unit, by the file's name or by ours. Smaller values are below detection."""
    cell_volumes: dict[str, PositiveFloat] = {}
    """µm³ of one cell, for algae that are given as biovolume."""
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    basin: str | None = None
    station: str | None = None
    depth: float | None = Field(default=None, ge=0)
    """Depth in m of every observation that states none."""
    strata: dict[str, NonNegativeFloat | tuple[NonNegativeFloat, NonNegativeFloat]] = {}
    """The depth, or the two depths, in m that a word such as bottom stands for."""
    fill_gaps: int = Field(default=0, ge=0, le=100_000)
    """Interpolate forcing linearly across gaps of up to this many days."""
    fill_seasonal: bool | Span = False
    """Fill longer gaps from the record's own seasons. Two dates also extend the record to them."""
    set_aside: dict[str, tuple[Span, ...]] = {}
    """Days whose values are not to be believed, by column or for "all". Forcing is filled in."""
    average_repeats: bool = False
    """Take the mean where forcing has several values for one time."""
    join: "Several[TableSource]" = ()
    """Further files whose columns belong to the same forcing, as a laboratory's beside a gauge's."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str | os.PathLike) else given

    @field_validator("date_origin", mode="before")
    @classmethod
    def _a_year_is_its_first_day(cls, given: Any) -> Any:
        return datetime.date(given, 1, 1) if isinstance(given, int) and 1 <= given <= 9999 else given

    @field_validator("file")
    @classmethod
    def _beside_the_study(cls, file: Path, info: ValidationInfo) -> Path:
        directory = (info.context or {}).get("directory")
        return file if directory is None else Path(directory) / file

    @field_validator("set_aside", "fill_seasonal", mode="wrap")
    @classmethod
    def _spans_in_order(cls, given: Any, parse: Any, info: ValidationInfo) -> Any:
        if isinstance(given, dict):  # one span needs no brackets around it
            given = {name: spans if _is_nested(spans) else [spans] for name, spans in given.items()}
        try:
            parsed = parse(given)
        except ValidationError:
            form = "{ shortwave = DAYS }" if info.field_name == "set_aside" else "true, or DAYS"
            raise ValueError(
                f"give the first and last day, as in {form.replace('DAYS', '[2021-10-03, 2021-10-09]')}."
            ) from None
        spans = [span for own in parsed.values() for span in own] if isinstance(parsed, dict) else [parsed]
        for first, last in (span for span in spans if isinstance(span, tuple)):
            if last < first:
                raise ValueError(f"{last} lies before {first}. Give the first day first.")
        return parsed


def _is_nested(spans: Any) -> bool:
    return isinstance(spans, list | tuple) and all(isinstance(span, list | tuple) for span in spans)
