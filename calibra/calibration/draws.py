"""posterior.nc: the draws in the layout that ArviZ opens."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy.special import ndtri

from calibra.arrays import Floats
from calibra.calibration.fitting import Fit
from calibra.ensemble.netcdf import with_storable_names
from calibra.study.space import Unknown, values_of

_PRIOR_DRAWS = 1000
_DIMENSIONS = ("chain", "draw", "basin", "ensemble", "sample")  # ArviZ stacks the first two into the last


def draws_tree(fit: Fit, predictive: xr.Dataset, seed: int) -> xr.DataTree:
    """The groups `posterior`, `prior` and `members`. A chain is one walker; `ensemble` says whose."""
    unknowns = [estimate.unknown for estimate in fit.estimates.values()]
    posterior = _dataset(unknowns, fit.draws(unknowns))
    chains = posterior.sizes["chain"]
    posterior.coords["ensemble"] = "chain", np.arange(chains) * fit.stages[-1]["ensembles"] // chains
    even = np.tile(ndtri((np.arange(_PRIOR_DRAWS) + 0.5) / _PRIOR_DRAWS)[:, np.newaxis], len(unknowns))
    prior = _dataset(unknowns, np.random.default_rng(seed).permuted(even, axis=0)[np.newaxis])
    return xr.DataTree.from_dict({"posterior": posterior, "prior": prior, "members": predictive})


def _dataset(unknowns: Sequence[Unknown], z: Floats) -> xr.Dataset:
    values = values_of(unknowns, z)
    variables = {}
    for name in dict.fromkeys(unknown.name for unknown in unknowns):
        columns = [column for column, unknown in enumerate(unknowns) if unknown.name == name]
        basins = [unknowns[column].basin for column in columns]
        array = xr.DataArray(values[..., columns], {"basin": basins}, ("chain", "draw", "basin"))
        array.attrs |= {"units": unit} if (unit := unknowns[columns[0]].unit) else {}
        variables[name] = array if basins[0] else array.isel(basin=0, drop=True)
    return xr.Dataset(
        with_storable_names(variables, _DIMENSIONS),
        {"chain": np.arange(z.shape[0]), "draw": np.arange(z.shape[1])},
    )
