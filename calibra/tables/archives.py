"""A table inside a zip or gzip file, and the time series of a NetCDF file."""

import gzip
import io
import zipfile
import zlib
from typing import IO

from calibra.errors import suggest
from calibra.tables import limits
from calibra.tables.account import Account, quote
from calibra.tables.grid import Row
from calibra.tables.workbooks import ZIP, frame_rows

NETCDF = (b"CDF\x01", b"CDF\x02", b"\x89HDF")
_GZIP = b"\x1f\x8b"
_OF_WORKBOOKS = {"[Content_Types].xml", "mimetype"}


def unpacked(content: bytes, wanted: str | None, account: Account) -> bytes:
    """The one file in an archive, or the `wanted` one of several. Any other content is given back."""
    try:
        if content.startswith(_GZIP):
            return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(content)), account)
        if not content.startswith(ZIP) or not zipfile.is_zipfile(io.BytesIO(content)):
            return content
        archive = zipfile.ZipFile(io.BytesIO(content))
        names = [
            name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")
        ]
        if _OF_WORKBOOKS & set(names) or any(name.startswith("xl/") for name in names):
            return content
        if len(names) != 1 and wanted not in names:
            raise account.error(
                f'holds {len(names)} files. Unzip it, or give sheet = "…". {suggest(wanted or "", names)}'
            )
        name = names[0] if len(names) == 1 else str(wanted)
        account.notes.append(f"read {quote(name)} from the archive")
        return _within_limit(archive.open(name), account)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError) as problem:
        raise account.error("is a damaged or locked archive. Unzip it, or download it again.") from problem


def _within_limit(stream: IO[bytes] | gzip.GzipFile, account: Account) -> bytes:
    if len(content := stream.read(limits.FILE_BYTES + 1)) > limits.FILE_BYTES:
        raise account.error(
            f"expands to more than the limit of {limits.FILE_BYTES // 10**6} MB. {limits.REMEDY}"
        )
    return content


def netcdf_rows(content: bytes, account: Account) -> list[Row]:
    """The variables along time, each with its unit. The file must hold a single place."""
    import xarray as xr

    try:
        engine = "scipy" if content.startswith(b"CDF") else "h5netcdf"
        with xr.open_dataset(io.BytesIO(content), engine=engine) as opened:
            time = next((name for name in opened.dims if opened[name].dtype.kind == "M"), None)
            series = opened[[name for name, array in opened.items() if time in array.dims]]
            others = {str(name): size for name, size in series.sizes.items() if name != time and size > 1}
            too_large = sum(array.size for array in series.values()) > limits.CELLS
            frame = (
                None if time is None or others or too_large else series.reset_coords(drop=True).to_dataframe()
            )
    except Exception as problem:  # a damaged file fails anywhere in HDF5 or xarray
        raise account.error(
            "is a NetCDF file that cannot be read. Download it again, or save it as CSV."
        ) from problem
    if frame is None:
        along = ", ".join(f"{size} along {name}" for name, size in others.items())
        cause = (
            f"with several places ({along})"
            if others
            else "that is too large"
            if too_large
            else "without a time axis"
        )
        raise account.error(f"is a NetCDF file {cause}. Cut out the time series of the lake's own cell.")
    frame = frame.set_axis(frame.index.get_level_values(str(time)).rename("date"))
    units = {
        name: f"{name} ({array.attrs['units']})" for name, array in series.items() if "units" in array.attrs
    }
    return list(frame_rows(frame.rename(columns=units)))
