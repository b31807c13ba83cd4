"""One member's daily fields."""

import numpy as np
import xarray as xr

from calibra.arrays import Floats
from calibra.ensemble.contract import Lake
from calibra.ensemble.netcdf import cf_units
from calibra.ensemble.request import Request
from calibra.ensemble.runner import checked
from calibra.errors import CalibraError

_SLOTS_IN_A_RUN = 600_000


def run_one(lake: Lake, request: Request, values: Floats, *, gaps: bool = False) -> Floats:
    """The slots of one member. With `gaps`, a NaN among them is no failure."""
    simulator, members = lake.bind(request), values[np.newaxis]
    batch = simulator(members) if gaps else checked(simulator, members)
    if batch.failures:
        raise CalibraError(f"the run failed: {batch.failures[0]}")
    return np.asarray(batch.values[0])


def daily_fields(lake: Lake, values: Floats) -> dict[str, xr.DataArray]:
    """Basin × time, and × depth where an output has depth. Below a basin's bed the values are NaN."""
    own_depths = [lake.depths(basin) for basin in lake.basins]
    depths = np.unique(np.concatenate(own_depths))
    inside = np.array([depths <= own.max(initial=-1.0) for own in own_depths])
    fields, pending = {}, []
    for index, output in enumerate(lake.outputs):
        layered = output.by_depth and len(depths) > 0
        wanted = inside if layered else np.ones((len(lake.basins), 1), bool)
        basin, day, level = np.nonzero(np.repeat(wanted[:, np.newaxis], len(lake.days), axis=1))
        depth = depths[level] if layered else np.nan
        field = np.full((len(lake.basins), len(lake.days), wanted.shape[1]), np.nan)
        pending.append((field, (basin, day, level), Request.points(day, basin, index, depth, depth)))
        attributes = {"long_name": output.description} | cf_units(output.unit)
        dimensions = ("basin", "time", "depth") if layered else ("basin", "time")
        fields[output.name] = (dimensions, field if layered else field[..., 0], attributes)

        # Several runs keep the memory bounded when there are many layers and years.
        sizes = [request.size for _, _, request in pending]
        if sum(sizes) > _SLOTS_IN_A_RUN or index == len(lake.outputs) - 1:
            slots = run_one(lake, Request.join([request for _, _, request in pending]), values, gaps=True)
            for (field, places, _), part in zip(pending, np.split(slots, np.cumsum(sizes)[:-1]), strict=True):
                field[places] = part
            pending = []

    labels = {"basin": list(lake.basins), "time": lake.days.rename(None), "depth": depths}
    arrays = {
        name: xr.DataArray(field, {axis: labels[axis] for axis in axes}, axes, attrs=attributes)
        for name, (axes, field, attributes) in fields.items()
    }
    return arrays if lake.dated else {name: array.isel(time=0, drop=True) for name, array in arrays.items()}
