"""Time series and profiles from a NetCDF file, on fixed depths or on moving layers such as GLM's."""

import contextlib
import importlib.util
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from calibra.arrays import Floats
from calibra.ensemble.declarations import Output
from calibra.errors import CalibraError, suggest
from calibra.external.keys import OutputKeys
from calibra.external.records import Records, as_days
from calibra.tables import QUANTITIES, Quantity
from calibra.tables.account import setting
from calibra.tables.names import Vocabulary, entry
from calibra.tables.quantities import IN_THE_LAKE
from calibra.tables.units import conversion

_GLM_LAYER_COUNT = "NS"
_UNWRITTEN = 9.9e36  # NetCDF's default fill value lies just above
_NETCDF_C = threading.Lock()  # that library is not safe in threads
_METRES = QUANTITIES["depth"]
_KEYS = {"file", "columns", "units", "scale", "basin", "levels", "levels_are"}


def engine_for(start: bytes) -> str | None:
    """The reader for a file that begins with these bytes; None if it is not NetCDF."""
    if start.startswith(b"\x89HDF"):
        return "h5netcdf"
    return {b"CDF\x01": "scipy", b"CDF\x02": "scipy", b"CDF\x05": "netcdf4"}.get(start[:4])


def read_netcdf(path: Path, engine: str, keys: OutputKeys) -> list[Records]:
    if idle := keys.model_fields_set - _KEYS:
        raise CalibraError(f"{path}: `{min(idle)}` does not apply to a NetCDF file. Remove it.")
    if engine == "netcdf4" and not importlib.util.find_spec("netCDF4"):
        raise CalibraError(
            f"{path} is in the format CDF-5, which needs one more package: pip install netCDF4"
        )
    try:
        with (
            _NETCDF_C if engine == "netcdf4" else contextlib.nullcontext(),
            xr.open_dataset(path, engine=engine, decode_times=False, decode_timedelta=False) as dataset,
        ):
            file = _File(dataset, keys)
            return [file.records(label, name) for label, name in file.chosen().items()]
    except CalibraError as problem:
        raise CalibraError(f"{path}: {problem}") from None
    except (OSError, ValueError, TypeError, IndexError, KeyError) as problem:
        cause = str(problem).partition("\n")[0]
        raise CalibraError(f"{path} cannot be read as classic NetCDF or NetCDF-4: {cause}") from None


class _File:
    def __init__(self, dataset: xr.Dataset, keys: OutputKeys) -> None:
        self.variables = {str(name): variable for name, variable in dataset.variables.items()}
        self.keys = keys
        clocks = [
            name
            for name, variable in self.variables.items()
            if variable.ndim == 1 and " since " in str(variable.attrs.get("units"))
        ]
        if not clocks:
            raise CalibraError('there is no time with units such as "days since 2020-01-01".')
        self.clock = "time" if "time" in clocks else clocks[0]
        clock = self.variables[self.clock]
        self.time = clock.dims[0]
        times = xr.coders.CFDatetimeCoder(use_cftime=False, time_unit="us").decode(clock).to_numpy()
        if not len(times):
            raise CalibraError("there are no records.")
        # Times counted in fractions of a day fall a hair short of midnight.
        self.days = as_days(pd.DatetimeIndex(times).round("s"))

    def chosen(self) -> dict[str, str]:
        """Our name for each variable to read: those that are mapped or known, and failing any, all."""
        series = [name for name, variable in self.variables.items() if self.time in variable.dims]
        for label in self.keys.columns:
            if label not in series:
                raise CalibraError(f"there is no variable '{label}' over time. {suggest(label, series)}")
        vocabulary = Vocabulary(IN_THE_LAKE, {}, {})
        names = {label: name for label, name in self.keys.columns.items() if name}
        for label in series:
            meaning = vocabulary.meaning(label)
            if meaning and label not in self.keys.columns and meaning.name not in names.values():
                names[label] = meaning.name
        if not names:
            placing = {self.clock, self.keys.levels, *self.keys.columns}
            placing |= {str(axis) for variable in self.variables.values() for axis in variable.dims}
            names = {label: label for label in series if label not in placing}
        for label in (*self.keys.units, *self.keys.scale):
            if label not in names and label not in names.values():
                raise CalibraError(f"'{label}' is no variable that is read. {suggest(label, names)}")
        return names

    def records(self, label: str, name: str) -> Records:
        variable = self.variables[label]
        spread = [str(d) for d, size in variable.sizes.items() if d != self.time and size > 1]
        if len(spread) > 1:
            raise CalibraError(f"{label} varies along {' and '.join(spread)}, but only one column is read.")
        values = self._grid(label)
        unit = self.keys.units.get(entry(self.keys.units, label, name) or "") or _unit(variable)
        known = QUANTITIES.get(name)
        if known:
            values = _converted(values, unit, label, known)
        values = values * self.keys.scale.get(entry(self.keys.scale, label, name) or "", 1.0)
        description = known.description if known else str(variable.attrs.get("long_name", name))
        output = Output(name, description, known.unit if known else unit, by_depth=bool(spread))
        placed = self._placed(values, spread[0]) if spread else (values, np.zeros_like(values), None)
        return Records(output, self.keys.basin or "", self.days, *placed)

    def _grid(self, label: str) -> Floats:
        """Records × levels, or one row if the variable does not change with time."""
        variable = self.variables[label]
        dated = self.time in variable.dims
        values = (variable.transpose(self.time, ...) if dated else variable).to_numpy().astype(np.float64)
        values = values.reshape(len(self.days) if dated else 1, -1)
        return np.where(np.isfinite(values) & (values > _UNWRITTEN), np.nan, values)

    def _placed(self, values: Floats, dimension: str) -> tuple[Floats, Floats, Floats | None]:
        """The values from the surface down, their depths, and the depth of the bed if it is known."""
        glm = _GLM_LAYER_COUNT in self.variables
        label = self.keys.levels or ("H" if glm and "H" in self.variables else dimension)
        if label not in self.variables or dimension not in self.variables[label].dims:
            raise CalibraError(f"no variable '{label}' places the levels. Name one with levels = \"…\".")
        variable = self.variables[label]
        levels = np.broadcast_to(_converted(self._grid(label), _unit(variable), label, _METRES), values.shape)
        beds = None
        if (self.keys.levels_are or ("layer_tops" if glm else "depths")) == "layer_tops":
            if glm:
                levels = np.where(np.arange(levels.shape[1]) < self._grid(_GLM_LAYER_COUNT), levels, np.nan)
            order = np.argsort(levels, axis=1)
            tops, values = np.take_along_axis(levels, order, 1), np.take_along_axis(values, order, 1)
            beds = np.nanmax(tops, axis=1, initial=0.0)
            depths = beds[:, np.newaxis] - tops + np.diff(tops, axis=1, prepend=0.0) / 2
            # Every layer holds water, so one without a value spoils the record.
            values[(np.isfinite(tops) & np.isnan(values)).any(axis=1)] = np.nan
        elif np.nanmax(levels, initial=0.0) <= 0.0:
            depths = -levels
        elif self.keys.levels_are or variable.attrs.get("positive") == "down" or "depth" in label.lower():
            depths = levels
        else:
            raise CalibraError(
                f'{label} may count up or down. Say which with levels_are = "depths" or "layer_tops".'
            )
        order = np.argsort(depths, axis=1)
        values = np.where(np.isnan(depths), np.nan, values)
        return np.take_along_axis(values, order, 1), np.take_along_axis(depths, order, 1), beds


def _unit(variable: xr.Variable) -> str:
    return str(variable.attrs.get("units", "")).replace("**", "").strip()


def _converted(values: Floats, unit: str, label: str, quantity: Quantity) -> Floats:
    convert = conversion(unit or quantity.unit, quantity)
    if convert is None:
        raise CalibraError(
            f"{label} has the unit '{unit}', which cannot be converted to {quantity.unit}. "
            f"State the right one, as in {setting('units', label, quantity.unit)}."
        )
    return convert(values)
