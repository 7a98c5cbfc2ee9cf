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


class NotStored(InputError):
    """A finished `result` could not go to its path. It is in `file` instead, unless that is None."""

    def __init__(self, finding: Finding, result: xr.Dataset, file: Path | None) -> None:
        super().__init__(finding)
        self.args, self.result, self.file = (finding, result, file), result, file


def stored(run: Run, result: xr.Dataset) -> xr.Dataset:
    """Write the result to the run's `out`, if it has one, and return it. Raises NotStored."""
    if run.out:
        try:
            write_result(result, run.out)
        except InputError as error:
            finding, file = error.findings[0], _rescue(result, run.out.path)
            fix = f"The result is in {file} instead." if file else f"No other place took the result. {finding.fix}"
            raise NotStored(replace(finding, fix=fix), result, file) from None
    if run.loaded.case.reference is not None:
        run.warn_of_reference(result)
    return result


def _rescue(result: xr.Dataset, path: Path) -> Path | None:
    """Write the result under a new name beside its path, or else into the temporary folder."""
    name = f"{path.stem[:40]}-{secrets.token_hex(4)}.nc"
    for folder in (lambda: path.parent, tempfile.gettempdir):
        with suppress(InputError, OSError):  # on a full disk there may be no temporary folder
            write_result(result, file := Path(folder(), name))
            return file
    return None
