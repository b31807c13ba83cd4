"""What a model gives, from the parts that were measured."""

from collections.abc import Collection

import numpy as np
import pandas as pd

PARTS = (
    ("dissolved_n", ("nitrate", "ammonium")),
    ("total_n", ("kjeldahl_n", "nitrate")),
    ("total_n", ("total_dissolved_n", "particulate_n")),
    ("total_n", ("organic_n", "nitrate", "ammonium")),
    ("total_p", ("dissolved_p", "particulate_p")),
    ("total_p", ("phosphate", "organic_p")),
)
TOTALS = frozenset(total for total, _ in PARTS)
_SAMPLE = ["date", "basin", "station", "depth_top", "depth_bottom", "stratum"]


def with_totals(samples: pd.DataFrame, wanted: Collection[str]) -> pd.DataFrame:
    """The samples, and then each wanted total that one lacks, with the column `summed` naming its parts.

    Where every part is wanted too, the total would count them twice. A total is below detection if the limits
    make up half of it or more. If they are less, half of each limit is taken, which errs by a quarter at
    most.
    """
    samples, keys = samples.assign(summed=""), [key for key in _SAMPLE if key in samples]
    for total, parts in PARTS:
        if (
            total not in wanted
            or set(parts) <= set(wanted)
            or not set(parts) <= set(samples["variable"].unique())
        ):
            continue
        rows = samples[samples["variable"].isin([total, *parts])]
        rows = rows.assign(
            sample=rows.groupby(keys, dropna=False).ngroup(), limit=rows["value"] * rows["censored"]
        )
        means = rows.groupby(["sample", "variable"])[["value", "limit"]].mean().unstack()
        values, limits = (
            pd.DataFrame(means[name]).reindex(columns=[total, *parts]) for name in ("value", "limit")
        )
        whole = values[list(parts)].notna().all(axis=1) & values[total].isna()
        most, unknown = (frame.loc[whole, list(parts)].sum(axis=1).to_numpy() for frame in (values, limits))
        first = (
            rows[rows["variable"] == parts[0]]
            .drop_duplicates("sample")
            .set_index("sample")
            .loc[whole.index[whole]]
        )
        censored = (unknown > 0) & (unknown >= 0.5 * most)
        summed = first.assign(
            variable=total, value=np.where(censored, most, most - 0.5 * unknown), censored=censored
        )
        samples = pd.concat(
            [samples, summed.drop(columns="limit").assign(summed=" + ".join(parts))], ignore_index=True
        )
    return samples
