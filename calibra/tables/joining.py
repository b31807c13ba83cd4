"""Forcing whose columns come from several files."""

from dataclasses import replace

import pandas as pd

from calibra.errors import CalibraError
from calibra.tables.table import Table


def join(table: Table, other: Table) -> Table:
    """The columns of both under the first one's name. Each column keeps its own times."""
    if both := [str(name) for name in other.frame if name in table.frame]:
        raise CalibraError(
            f"{table.name} and {other.name}, which is joined to it, both give {', '.join(both)}. "
            'Pass one over with columns = { "its name in the file" = "" }.'
        )
    given = f"{', '.join(map(str, other.frame))} from {other.name}"
    return replace(
        table,
        frame=table.frame.join(other.frame, how="outer"),
        notes=(*table.notes, f"takes {given}", *(f"in {other.name}, {note}" for note in other.notes)),
        warnings=(*table.warnings, *(f"in {other.name}, {warning}" for warning in other.warnings)),
        left_out=pd.concat([table.left_out, other.left_out], ignore_index=True),
        filled=(*table.filled, *other.filled),
        labels={**other.labels, **table.labels},
        origins={**table.origins, **dict.fromkeys(map(str, other.frame), other.name), **other.origins},
        joined=(*table.joined, *filter(None, [other.path]), *other.joined),
    )
