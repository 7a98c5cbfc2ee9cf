"""Finished runs on disk, so that a study that was killed goes on where it stopped."""

import hashlib
import json
import re
from pathlib import Path

import xarray as xr

from uie_cli import __version__
from uie_cli.case.errors import InputError, file_error
from uie_cli.planning.fingerprint import WORDS, fingerprint
from uie_cli.planning.goal import Goal, Outcome
from uie_cli.results.audit import audit
from uie_cli.results.files import read_result, write_result
from uie_cli.results.layout import RESULT_FORMAT
from uie_cli.solver.options import Options

FACTS = ("status", "seconds", "bound", "value", "is_finished")


def run_key(inputs: xr.Dataset, goal: Goal, options: Options) -> str:
    """All that decides a finished run's answer."""
    design = goal.design is not None and fingerprint(goal.design.drop_attrs())
    asked = (goal.stages, goal.name, goal.caps, goal.probe, design, options.gap, options.strategy, options.solver)
    return hashlib.sha256(repr((__version__, fingerprint(inputs), asked)).encode()).hexdigest()[:32]


class Saved:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.used: set[str] = set()
        if folder.exists() and not folder.is_dir():
            raise file_error(
                folder, "is in the way of the folder for finished runs", "Move it, or choose another --out."
            )

    def read(self, key: str, inputs: xr.Dataset) -> Outcome | None:
        """None for a run that is missing or damaged."""
        self.used.add(key)
        try:
            stored = read_result(self.folder / f"{key}.nc")
            facts = json.loads(stored.attrs.pop("outcome"))
        except (InputError, KeyError, ValueError):
            return None
        x = stored["x"].values if "x" in stored else None
        result = None
        if "status" in stored:
            result = stored.drop_vars("x").assign_attrs({name: inputs.attrs[name] for name in WORDS})
            result.attrs["result_format"] = int(result.attrs["result_format"])
        return None if result is not None and audit(result) else Outcome(**facts, result=result, x=x)

    def write(self, key: str, outcome: Outcome) -> None:
        self.folder.mkdir(exist_ok=True)
        stored = xr.Dataset(attrs={"result_format": RESULT_FORMAT}) if outcome.result is None else outcome.result
        if outcome.x is not None:
            stored = stored.assign(x=("column", outcome.x))
        facts = json.dumps({name: getattr(outcome, name) for name in FACTS})
        write_result(stored.assign_attrs(outcome=facts), self.folder / f"{key}.nc")

    def prune(self) -> None:
        """Drop the runs of earlier inputs."""
        for file in self.folder.glob("*.nc"):
            if re.fullmatch("[0-9a-f]{32}", file.stem) and file.stem not in self.used:
                file.unlink()
