"""The posterior draws that predictions are made from. They are stored, so `predict` needs no sampling."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

from calibra.arrays import Floats
from calibra.calibration.fitting import Fit
from calibra.study.space import Space

_KEPT = 1000


@dataclass(frozen=True)
class Draws:
    best: Floats
    """Basins × parameters."""
    members: Floats
    """Draws × basins × parameters, in random order."""
    scores: pd.DataFrame
    """The same draws as normal scores, by the label of each unknown."""

    @classmethod
    def of(cls, fit: Fit, seed: int) -> Self:
        space = fit.last_space
        assert space is not None
        draws = fit.draws([estimate.unknown for estimate in fit.estimates.values()]).reshape(
            -1, len(fit.estimates)
        )
        scores = pd.DataFrame(
            np.random.default_rng(seed).permutation(draws)[:_KEPT], columns=list(fit.estimates)
        )
        return cls(
            fit.best, space.members(scores[[unknown.label for unknown in space.unknowns]].to_numpy()), scores
        )

    def to_dataset(self, space: Space) -> xr.Dataset:
        variables = {
            "best": (("basin", "parameter"), self.best),
            "members": (("member", "basin", "parameter"), self.members),
            "scores": (("member", "unknown"), self.scores.to_numpy()),
        }
        names = {
            "basin": list(space.basins),
            "parameter": list(space.names),
            "unknown": list(self.scores.columns),
        }
        return xr.Dataset(variables, names)

    @classmethod
    def from_dataset(cls, stored: xr.Dataset, space: Space) -> Self:
        """Goes by names. A parameter that the model has gained since then takes its default."""
        stored = stored.assign_coords(
            parameter=[space.aliases.get(n, n) for n in stored["parameter"].to_numpy()]
        )
        held = xr.DataArray(space.held, {"basin": list(space.basins), "parameter": list(space.names)})
        best, members = (
            stored[name].reindex_like(held).fillna(held).to_numpy() for name in ("best", "members")
        )
        return cls(
            best, members, pd.DataFrame(stored["scores"].to_numpy(), columns=stored["unknown"].to_numpy())
        )
