"""Storing a finished result, somewhere else if it cannot go where it should."""

import secrets
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import xarray as xr

from uie_cli.api.running import Run
from uie_cli.case.errors import Finding, InputError
from uie_cli.results.dataset.files import write_result

LONGEST_STEM = 40
"""The name of a rescued result keeps so many characters of the name that was asked for."""


class NotStored(InputError):
    """A finished `result` could not go to its path. It is in `file` instead, unless that is None."""

    def __init__(self, finding: Finding, result: xr.Dataset, file: Path | None) -> None:
        super().__init__(finding)
        self.args = (finding, result, file)  # so that the error can be pickled
        self.result = result
        self.file = file


def stored(run: Run, result: xr.Dataset) -> xr.Dataset:
    """Write the result to the run's `out`, if it has one, warn of a faulty reference system, and return the result.

    Raises NotStored, after trying to write the result somewhere else.
    """
    if run.out:
        try:
            write_result(result, run.out)
        except InputError as error:
            finding = error.findings[0]
            file = _rescue(result, run.out.path)
            fix = f"The result is in {file} instead." if file else f"No other place took the result. {finding.fix}"
            raise NotStored(replace(finding, fix=fix), result, file) from None
    if run.loaded.case.reference is not None:
        run.warn_of_reference(result)
    return result


def _rescue(result: xr.Dataset, path: Path) -> Path | None:
    """Write the result under a new name beside its path, or else into the temporary folder, and return that file."""
    name = f"{path.stem[:LONGEST_STEM]}-{secrets.token_hex(4)}.nc"
    # The temporary folder is looked for only when it is needed, since on a full disk there may be none.
    for find_folder in (lambda: path.parent, tempfile.gettempdir):
        with suppress(InputError, OSError):
            file = Path(find_folder(), name)
            write_result(result, file)
            return file
    return None
