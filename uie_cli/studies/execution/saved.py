"""Finished runs on disk, so that a study that was killed goes on where it stopped."""

import hashlib
import json
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import xarray as xr

from uie_cli import __version__
from uie_cli.case.errors import Finding, InputError, Mark, file_error
from uie_cli.planning.formulation.fingerprint import WORDS, fingerprint
from uie_cli.planning.goal import Goal, Outcome
from uie_cli.process import LABELLED_WORK
from uie_cli.registry.results import RESULT_FORMAT
from uie_cli.results.audit import audit
from uie_cli.results.dataset.claims import Status
from uie_cli.results.dataset.corrections import CORRECTIONS
from uie_cli.results.dataset.files import open_undecoded, read_result, write_result
from uie_cli.results.dataset.output import Kind, Output, is_among, new_folder
from uie_cli.solver.options import Options

FACTS = ("status", "seconds", "bound", "value", "is_finished")
"""The fields of an outcome that a saved run keeps as JSON, in its attribute `outcome`."""
KEY_LENGTH = 32


def run_key(inputs: xr.Dataset, goal: Goal, options: Options) -> str:
    """Return a hash of all that decides a finished run's answer."""
    design = goal.design is not None and fingerprint(goal.design.drop_attrs())
    asked = (goal.stages, goal.name, goal.caps, goal.probe, design, options.gap, options.strategy, options.solver)
    rules = [correction.name for correction in CORRECTIONS]
    return hashlib.sha256(repr((__version__, rules, fingerprint(inputs), asked)).encode()).hexdigest()[:KEY_LENGTH]


def _is_run(file: Path) -> bool:
    """Return whether a NetCDF file is a saved run."""
    with LABELLED_WORK, open_undecoded(file) as dataset:
        return {"result_format", "outcome"} <= dataset.attrs.keys()


RUN = Kind("a saved run", _is_run)


class Saved:
    """The folder of finished runs beside the result `out`. Raises InputError if a file is in its way."""

    def __init__(self, out: Output, warn: Callable[[Finding], None]) -> None:
        has_same_suffix = out.path.suffix.lower() == ".runs"
        self.folder = out.path.with_suffix(".runs.runs" if has_same_suffix else ".runs")
        self.input_files = out.inputs
        self.warn = warn
        self.used_keys: set[str] = set()
        if os.path.lexists(self.folder) and not self.folder.is_dir():
            fix = "Move it, or choose another --out."
            raise file_error(self.folder, "is in the way of the folder for finished runs", fix)

    def read(self, key: str, inputs: xr.Dataset) -> Outcome | None:
        """Return the finished run with this key, or None for one that is missing, damaged or fails its audit.

        Its name and its other texts are taken from `inputs`, since they may have changed without changing the key.
        """
        self.used_keys.add(key)
        try:
            stored = read_result(self.folder / f"{key}.nc")
            facts = json.loads(stored.attrs.pop("outcome"))
            facts["status"] = Status(facts["status"])
        except (InputError, KeyError, ValueError):
            return None
        x = stored["x"].values if "x" in stored else None
        has_result = "status" in stored
        if not has_result:
            return Outcome(**facts, x=x)
        result = stored.drop_vars("x", errors="ignore")  # the compact form of a town has none
        kept = {name: value for name, value in result.attrs.items() if name not in WORDS}
        result.attrs = kept | {name: value for name, value in inputs.attrs.items() if name in WORDS}
        result.attrs["result_format"] = int(result.attrs["result_format"])
        return None if audit(result) else Outcome(**facts, result=result, x=x)

    def write(self, key: str, outcome: Outcome) -> None:
        """Save a run. A failure is only warned of, since the run is still in memory."""
        stored = xr.Dataset(attrs={"result_format": RESULT_FORMAT}) if outcome.result is None else outcome.result
        if outcome.x is not None:
            stored = stored.assign(x=("column", outcome.x))
        facts = json.dumps({name: getattr(outcome, name) for name in FACTS})
        file = self.folder / f"{key}.nc"
        try:
            with new_folder(self.folder):
                # Only uie makes this name, so a damaged file under it is ours. What a link points at is not.
                write_result(stored.assign_attrs(outcome=facts), Output(file, RUN, overwrite=not file.is_symlink()))
        except InputError as error:
            fix = "The study goes on, but the same command will solve those runs again."
            self.warn(Finding(Mark(self.folder), (), f"a finished run {error.findings[0].message}", fix))

    def prune(self) -> None:
        """Delete the saved runs that this study did not use, and nothing else."""
        for file in self.folder.glob("*.nc"):
            is_stale = re.fullmatch(f"[0-9a-f]{{{KEY_LENGTH}}}", file.stem) and file.stem not in self.used_keys
            if is_stale and RUN.holds(file) and not is_among(file, self.input_files):
                with suppress(OSError):
                    file.unlink()
