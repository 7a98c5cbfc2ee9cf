"""Results on disk."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.case.errors import file_error
from uie_cli.process import LABELLED_WORK
from uie_cli.registry import Trait, attribute, has_attribute, names_with
from uie_cli.registry.results import LEDGER, RESULT_FORMAT
from uie_cli.results.dataset.output import Kind, Output, reason_of
from uie_cli.results.dataset.stack import members, stacked_column
from uie_cli.results.finance.ledger import has_ledger, ledger_of, with_ledger

SMALL_ARRAY = 64
"""An array with no more numbers than this is not worth compressing."""
COMPRESSION = {"zlib": True, "complevel": 1, "shuffle": True}
LONG_TEXTS = names_with(Trait.LONG_TEXT)
"""xarray would pad each of their texts to the longest, which for a town's outlines takes gigabytes."""


def _is_result(file: Path) -> bool:
    """Tell a result from a part of one that a user has saved, which keeps the attributes."""
    with LABELLED_WORK, open_undecoded(file) as stored:
        has_variables = all(name in stored for name in ("capacity", "demand", "method"))
        return has_attribute(stored, "result_format") and has_variables


RESULT = Kind("a result", _is_result)


def write_result(result: xr.Dataset, out: Output | Path) -> None:
    """Store a result as NetCDF, and read it back before it takes the place of an earlier one. Raises InputError.

    Args:
        result: A result of any kind.
        out: Where it goes. A plain path may replace only an earlier result.
    """
    large = [name for name, array in result.data_vars.items() if array.dtype.kind in "fib" and array.size > SMALL_ARRAY]
    # An empty list of names has no type that NetCDF could guess.
    texts = {
        name: array.astype(str)
        for name, array in result.variables.items()
        if array.dtype.kind == "O" and not (name in LONG_TEXTS and array.size)
    }

    def write(scratch: Path) -> None:
        encoding = {name: dict(COMPRESSION) for name in large}
        result.drop_encoding().assign(texts).to_netcdf(scratch, engine="netcdf4", encoding=encoding)
        with open_undecoded(scratch) as stored:
            if result.variables.keys() - stored.variables.keys() - set(LONG_TEXTS):
                raise OSError("a part of it is missing")

    output = out if isinstance(out, Output) else Output(out, RESULT)
    with LABELLED_WORK:
        output.write(write)


def read_result(path: Path) -> xr.Dataset:
    """Load the result at `path` into memory. Raises InputError for any other file, and for a later format."""
    fix = "Give a file that uie wrote."
    try:
        with LABELLED_WORK:
            result = _loaded(path)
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


def _loaded(path: Path) -> xr.Dataset:
    """Load a NetCDF file, with each of the long texts in its own length."""
    source = os.path.abspath(os.path.expanduser(path))
    store = xr.backends.NetCDF4DataStore.open(source)
    try:
        variables, attrs = store.load()
        for name in variables.keys() & LONG_TEXTS:
            variables[name].encoding.pop("dtype", None)
        dataset = xr.decode_cf(xr.Dataset(variables, attrs=attrs), decode_timedelta=False).load()
    finally:
        store.close()
    dataset.encoding["source"] = source  # by which no output replaces the file that it is made from
    return dataset


def open_undecoded(path: Path) -> xr.Dataset:
    """Open a NetCDF file to look at its names and attributes, without the long texts, which xarray would load."""
    return xr.open_dataset(path, engine="netcdf4", decode_cf=False, drop_variables=LONG_TEXTS)


def _with_ledgers(dataset: xr.Dataset) -> xr.Dataset:
    """Give each design of an earlier release its ledger. An evaluation keeps no flows, and so has none."""
    if has_ledger(dataset) or "sample" in dataset.dims:
        return dataset
    dim = attribute(dataset, "members")
    if not dim:
        return with_ledger(dataset)
    ledger_by_label = {label: ledger_of(result).variables(result) for label, result in members(dataset).items()}
    ledgers = [ledger_by_label.get(str(label), {}) for label in dataset[dim].values]
    return dataset.assign({name: stacked_column([ledger.get(name) for ledger in ledgers], dim) for name in LEDGER})
