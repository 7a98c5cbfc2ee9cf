"""Results on disk."""

from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.case.errors import file_error
from uie_cli.process import LABELLED_WORK
from uie_cli.registry.results import LEDGER, RESULT_FORMAT
from uie_cli.results.dataset.output import Kind, Output, reason_of
from uie_cli.results.dataset.stack import members, stacked_column
from uie_cli.results.finance.ledger import has_ledger, ledger_of, with_ledger


def _is_result(file: Path) -> bool:
    """Tell a result from a part of one that a user has saved, which keeps the attributes."""
    with LABELLED_WORK, xr.open_dataset(file, engine="netcdf4", decode_cf=False) as found:
        return "result_format" in found.attrs and all(name in found for name in ("capacity", "demand", "method"))


RESULT = Kind("a result", _is_result)


def write_result(result: xr.Dataset, out: Output | Path) -> None:
    """Store a result as NetCDF, and read it back before it takes the place of an earlier one. Raises InputError."""
    numeric = [name for name, array in result.data_vars.items() if array.dtype.kind in "fib" and array.size > 64]
    # An empty list of names has no type that NetCDF could guess.
    texts = {name: array.astype(str) for name, array in result.variables.items() if array.dtype.kind == "O"}

    def write(scratch: Path) -> None:
        encoding = {name: {"zlib": True, "complevel": 1, "shuffle": True} for name in numeric}
        result.drop_encoding().assign(texts).to_netcdf(scratch, engine="netcdf4", encoding=encoding)
        with xr.open_dataset(scratch, engine="netcdf4", decode_cf=False) as stored:
            if result.variables.keys() - stored.variables.keys():
                raise OSError("a part of it is missing")

    with LABELLED_WORK:
        (out if isinstance(out, Output) else Output(out, RESULT)).write(write)


def read_result(path: Path) -> xr.Dataset:
    """Load a stored result whole. Raises InputError for any other file, and for a later format."""
    fix = "Give a file that uie wrote."
    try:
        with LABELLED_WORK:
            result = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    except (OSError, RuntimeError, ValueError) as error:
        raise file_error(path, f"cannot be read as NetCDF ({reason_of(error)})", fix) from None
    written = str(result.attrs.get("result_format"))
    if not written.isdigit():
        raise file_error(path, "is not a result", fix)
    if int(written) > RESULT_FORMAT:
        raise file_error(path, f"has result format {written}; this uie reads {RESULT_FORMAT}", "Upgrade uie-cli.")
    try:
        with np.errstate(all="ignore"):
            return _with_ledgers(result)
    except (AttributeError, LookupError, TypeError, ValueError):
        return result  # it is damaged, which the audit reports


def _with_ledgers(dataset: xr.Dataset) -> xr.Dataset:
    """Give each design of an earlier release its ledger. An evaluation keeps no flows, and so has none."""
    if has_ledger(dataset) or "sample" in dataset.dims:
        return dataset
    if (dim := dataset.attrs.get("members")) is None:
        return with_ledger(dataset)
    ledgers = {label: ledger_of(result).variables(result) for label, result in members(dataset).items()}
    each = [ledgers.get(str(label), {}) for label in dataset[dim].values]
    return dataset.assign({name: stacked_column([columns.get(name) for columns in each], dim) for name in LEDGER})
