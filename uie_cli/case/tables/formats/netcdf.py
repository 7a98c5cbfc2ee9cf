"""One variable of a NetCDF file, by the CF conventions."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from uie_cli.case.axes.clock import offset_name
from uie_cli.case.errors import file_error, suggest
from uie_cli.case.tables.formats.workbook import as_cell
from uie_cli.case.tables.sheet import MOST_CELLS, Cell, Sheet, too_many_cells
from uie_cli.case.text import plain

ZONE = re.compile(
    r"(since\s+\d+-\d+-\d+(?:[ T]+\d+(?::[\d.]+)*)?)\s*(?:Z|UTC|GMT|(?=[+-]))\s*([+-]\d\d?)?:?(\d\d)?\s*$"
)
"""The end of a unit of time such as 'hours since 2023-01-01 00:00 +01:00'."""


def is_netcdf(data: bytes) -> bool:
    """Tell whether bytes begin like a NetCDF file, classic or HDF5."""
    return data.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05"))


def read_netcdf(file: Path, data: bytes, column: str | None) -> Sheet:
    """Return a variable as a table with a column for each of its dimensions, under the file's remarks on zones."""
    import netCDF4
    import xarray as xr

    try:
        # A short classic file is only opened from memory if more bytes follow it.
        with warnings.catch_warnings(action="ignore"), netCDF4.Dataset("table", memory=data + bytes(4096)) as raw:
            dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(raw), decode_times=False, decode_timedelta=False)
            name = _variable(file, dataset, column)
            if dataset[name].size * (dataset[name].ndim + 1) > MOST_CELLS:
                raise too_many_cells(file)
            # Unlike xarray, netCDF4 masks default fill values and what lies outside valid_range.
            raw[name].set_auto_maskandscale(True)
            array = dataset[name].copy(data=np.ma.filled(raw[name][...].astype(float), np.nan))
            array = array.squeeze(drop=True).reset_coords(drop=True)
            remarks = dataset.attrs | {key: value for dim in array.dims for key, value in array[dim].attrs.items()}
            array, zone = _with_times(array, str(dataset.attrs.get("Conventions", "")))
            frame = array.to_dataframe().reset_index()
    except (OSError, RuntimeError, ValueError, OverflowError, TypeError) as error:
        raise file_error(file, f"cannot be read as NetCDF ({error})", "Check the file.") from None
    unit = str(array.attrs.get("units", array.attrs.get("unit", ""))).strip()
    header: list[Cell] = [*map(str, frame.columns[:-1]), f"{name} [{unit}]" if unit else name]
    above: list[list[Cell]] = [
        [str(key), str(value)] for key, value in remarks.items() if re.fullmatch(r"(?i)time_?zone|tz", key)
    ]
    rows = [[as_cell(value) for value in row] for row in frame.astype(object).itertuples(index=False)]
    lines = [0] * len(above) + list(range(len(rows) + 1))
    zone = None if above and zone == "UTC" else zone
    return Sheet(file, [*above, header, *rows], lines, ["NetCDF"], zone=zone, top=len(above), declared_unit=unit)


def _variable(file: Path, dataset: Any, column: str | None) -> str:
    """Return the name of the variable that `column` asks for, or else of the only one. Raises InputError."""
    names = [str(name) for name in dataset.data_vars]
    matches = [name for name in names if column is None or plain(name) == plain(column)]
    if len(matches) != 1:
        fix = f"Name one with 'column'. {suggest(column or '', names)}"
        raise file_error(file, f"has no one variable '{column or ''}'", fix)
    return matches[0]


def _with_times(array: Any, conventions: str) -> tuple[Any, str | None]:
    """Decode the times as they are written, and return their zone. A file that keeps to CF is in UTC by default."""
    import xarray as xr

    zone = None
    for dim in array.dims:
        attrs = dict(array[dim].attrs)
        unit = str(attrs.get("units", ""))
        if " since " in unit:
            zone = "UTC" if "CF" in conventions else None
            if stated := ZONE.search(unit):
                hours = stated[2] or "+0"
                sign = hours[0]
                minutes = f"{sign}{stated[3] or 0}"
                zone = offset_name(int(hours) + int(minutes) / 60)
                attrs["units"] = unit[: stated.end(1)]
            times = xr.decode_cf(xr.Dataset(coords={dim: (dim, array[dim].values, attrs)}))
            array = array.assign_coords({dim: times[dim]})
    return array, zone
