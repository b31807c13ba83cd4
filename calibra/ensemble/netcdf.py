"""Arrays as NetCDF files, whatever a user has called the variables."""

import io
import re
from collections.abc import Collection, Iterable
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

_UDUNITS = str.maketrans({"µ": "u", "²": "2", "³": "3", "·": " ", "°": "deg"})
_COORDINATES: dict[str, dict[str, str]] = {
    "time": {"standard_name": "time", "axis": "T"},
    "depth": {"standard_name": "depth", "units": "m", "positive": "down", "axis": "Z"},
}
_OWN_NAME = "original_name"
_LONGEST = 60  # characters, of which 256 bytes are allowed


def storable_names(names: Iterable[str], taken: Collection[str]) -> dict[str, str]:
    """For each name, one that NetCDF allows and that no coordinate has: N_per_P for N/P, time_ for time."""
    legal = {name: _legal(name) for name in names}
    stored = {name: name for name in legal if legal[name] == name and name not in taken}
    used = {*taken, *stored}
    for name in [name for name in legal if name not in stored]:
        stored[name] = legal[name]
        while stored[name] in used:
            stored[name] += "_"
        used.add(stored[name])
    return {name: stored[name] for name in legal}


def _legal(name: str) -> str:
    text = re.sub(r"[\x00-\x1f\x7f]", "_", name.replace("/", "_per_")).strip()
    text = text if len(text.encode()) <= 4 * _LONGEST else text[:_LONGEST]
    return text if re.match(r"\w", text) else f"_{text}"


def with_storable_names(arrays: dict[str, xr.DataArray], taken: Collection[str]) -> dict[str, xr.DataArray]:
    """An array that gets another name keeps its own as an attribute."""
    return {
        stored: arrays[name] if stored == name else arrays[name].assign_attrs({_OWN_NAME: _printable(name)})
        for name, stored in storable_names(arrays, taken).items()
    }


def _printable(name: str) -> str:
    return name.replace("\0", " ")


def by_own_name(dataset: xr.Dataset) -> dict[str, xr.DataArray]:
    return {array.attrs.get(_OWN_NAME, str(name)): array for name, array in dataset.data_vars.items()}


def cf_units(unit: str) -> dict[str, str]:
    """The attribute `units` as UDUNITS writes it, or none if the unit is unknown: "1" would mean a ratio."""
    text = re.sub(r" (?:C|N|P|Si|O₂|DW)\b", "", unit).translate(_UDUNITS).replace("ly/", "langley/")
    return {"units": f"{text}ear" if text.endswith("/y") else text} if text else {}


def cf_dataset(arrays: dict[str, xr.DataArray], title: str, source: str, *, synthetic: bool) -> xr.Dataset:
    """A dataset that is written after the CF conventions."""
    taken = {str(name) for array in arrays.values() for name in (*array.dims, *array.coords)}
    attributes = {
        "Conventions": "CF-1.10",
        "title": title or source,
        "source": source,
        "history": "Written by calibra.",
    }
    attributes |= {"comment": "From synthetic data."} if synthetic else {}
    dataset = xr.Dataset(with_storable_names(arrays, taken), attrs=attributes)
    for name, coordinate in dataset.coords.items():
        coordinate.attrs = _COORDINATES.get(str(name), {"long_name": name}) | coordinate.attrs
        if coordinate.dtype.kind in "OUT":
            # CF allows text only in a label. As characters it is one, and xarray still selects by it.
            coordinate.encoding = {"dtype": "S1"}
        elif name in dataset.dims:
            coordinate.encoding = {"_FillValue": None}
    if "time" in dataset.coords:
        times = dataset.indexes["time"]
        step = "days" if pd.DatetimeIndex(times).is_normalized else "seconds"
        dataset["time"].encoding |= {"dtype": np.float64, "units": f"{step} since {times[0]:%Y-%m-%d}"}
    return dataset


def write_netcdf(path: Path, content: xr.Dataset | xr.DataTree) -> None:
    """The file is made in memory, since HDF5 crashes the process when a disk fills up under it."""
    memory = io.BytesIO()
    if isinstance(content, xr.DataTree):
        content.to_netcdf(memory, engine="h5netcdf")
    else:
        # The same file as to_netcdf's, which would import all of Dask's distributed to choose a lock.
        with xr.backends.H5NetCDFStore.open(memory, mode="w", lock=False) as file:
            content.dump_to_store(file)
    path.write_bytes(memory.getbuffer())
