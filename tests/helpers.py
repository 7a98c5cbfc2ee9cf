"""Small cases from a few lines of YAML."""

import json
import tempfile
from pathlib import Path

import pytest
import yaml
from typer.testing import CliRunner

from uie_cli.case.errors import InputError
from uie_cli.case.load import load_case
from uie_cli.cli.app import app
from uie_cli.planning.design import find_design
from uie_cli.planning.goal import Request, goal_named
from uie_cli.planning.prepare import prepared
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress

ROOT = Path(__file__).parent.parent
SMALL = ROOT / "cases" / "small"
FAULTS = ROOT / "tests" / "faults"
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not (SHARED / "data").is_dir(), reason="the public data is not at ../shared/data")


def written(folder, case, files=None):
    """A case from its text or as a dict, with tables beside it."""
    for name, content in (files or {}).items():
        Path(folder, name).write_bytes(content if isinstance(content, bytes) else content.encode())
    file = Path(folder, "case.yaml")
    text = case if isinstance(case, str | bytes) else yaml.safe_dump(case, sort_keys=False)
    file.write_bytes(text if isinstance(text, bytes) else text.encode())
    return file


def load(case, files=None):
    with tempfile.TemporaryDirectory() as folder:
        return load_case(written(folder, case, files))


def errors(case, files=None):
    with pytest.raises(InputError) as caught:
        load(case, files)
    return caught.value.findings


def run(case, minimize="cost", files=None, is_uncertain=False, changes=None, **options):
    with tempfile.TemporaryDirectory() as folder:
        loaded = load_case(case if isinstance(case, Path) else written(folder, case, files), changes)
        inputs = prepared(loaded, Progress(), is_uncertain)
    options = Options(**{"gap": 0, "time_limit": 120, **options})
    return find_design(Request(inputs, goal_named(minimize, inputs), options, Progress()))


def solved(case, minimize="cost", **options):
    outcome = run(case, minimize, **options)
    assert outcome.status == "optimal"
    return outcome.result


def uie(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def answer(*arguments):
    """The JSON of a command that must succeed."""
    ran = uie(*arguments, "--json")
    assert ran.exit_code == 0, ran.stderr
    return json.loads(ran.stdout)


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-6)


def values(array, **labels):
    return array.sel(**labels).values.ravel().tolist()
