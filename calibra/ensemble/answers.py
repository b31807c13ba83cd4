"""What a user's function returns, in one form."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from calibra.arrays import Floats

ANY_DAY = pd.DatetimeIndex(["2000-01-01"])
_FORMS = "a number, a dict of numbers, or a DataFrame indexed by date"
_BATCH_FORMS = "an array with a number for each set, a DataFrame of dates × sets, or a dict of such"


class Answer(NamedTuple):
    dates: pd.DatetimeIndex
    names: list[str]
    values: Floats
    """Members × dates × names. Always a copy, since the function may fill the same memory again."""


def answer_of_one(returned: Any) -> Answer:
    if isinstance(returned, pd.Series):
        dated = not _holds_names(returned.index)
        returned = returned.to_frame(returned.name or "value") if dated else returned.to_dict()
    if isinstance(returned, pd.DataFrame):
        frame = returned.set_index("date") if "date" in returned.columns else returned
        names = [str(column) for column in frame.columns]
        return Answer(_dates(frame.index), names, frame.to_numpy(np.float64, copy=True)[np.newaxis])
    numbers = returned if isinstance(returned, Mapping) else {"value": returned}
    for value in numbers.values():
        if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biuf":
            raise TypeError(f"the function must return {_FORMS}, not {type(value).__name__}")
    row = [np.asarray(value, np.float64).item() for value in numbers.values()]
    return Answer(ANY_DAY, [str(name) for name in numbers], np.array([[row]]))


def answer_of_batch(returned: Any, members: int) -> Answer:
    if isinstance(returned, pd.DataFrame) and pd.api.types.is_numeric_dtype(returned.index):
        returned = dict(returned.items())
    outputs = returned if isinstance(returned, Mapping) else {"value": returned}
    dates, columns = None, []
    for name, output in outputs.items():
        dated = isinstance(output, pd.DataFrame)
        own, values = _dates(output.index) if dated else ANY_DAY, np.asarray(output)
        if values.dtype.kind not in "biuf" or values.shape != ((len(own), members) if dated else (members,)):
            raise TypeError(
                f"a batched function must return {_BATCH_FORMS}. For {members} sets, '{name}' is a "
                f"{type(output).__name__} of shape {values.shape}"
            )
        if dates is not None and not own.equals(dates):
            raise ValueError(f"'{name}' has other dates than the first output")
        dates = own
        columns.append(values.reshape(-1, members).T)
    if dates is None:
        raise ValueError("the result is empty")
    return Answer(dates, [str(name) for name in outputs], np.stack(columns, axis=-1, dtype=np.float64))


def _holds_names(index: pd.Index) -> bool:
    return all(isinstance(label, str) and not label[:4].isdigit() for label in index)


def _dates(index: pd.Index) -> pd.DatetimeIndex:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        if pd.api.types.is_numeric_dtype(index):
            raise TypeError("the DataFrame must be indexed by date, not by numbers")
        index = pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601"))
    return index if index.tz is None else index.tz_localize(None)
