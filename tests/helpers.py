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


VALUE_FORMS = {"hour", "product", "sum", "file", "value", "clock", "cop", "size", "load", "attribute"}
"""A mapping with one of these keys is one value, and is replaced as a whole."""


class TextLoader(yaml.BaseLoader):
    """Reads YAML as uie does: each scalar stays text, and an empty one is None."""

    def construct_scalar(self, node):
        is_null = not node.style and node.value in ("", "~", "null")
        return None if is_null else node.value

    def construct_mapping(self, node, deep=False):
        mapping = super().construct_mapping(node, deep)
        assert len(mapping) == len(node.value), f"a key is given twice {node.start_mark}"
        return mapping


def parsed(part):
    """Return YAML text as data, and anything else as it is."""
    return yaml.load(part, TextLoader) if isinstance(part, str) else part


def parsed_keys(keys):
    """Return keys that are written without braces, such as 'capex: 1, life: 9', as a dict. A dict stays as it is."""
    return parsed("{" + keys + "}") if isinstance(keys, str) else keys


def together(*keys):
    """Return several sets of keys, each written as for `parsed_keys`, as one dict."""
    return merged(*map(parsed_keys, keys))


def at(path, value):
    """Return the part of a case that has a value, as YAML text or as data, at a dotted path."""
    part = parsed(value)
    for name in reversed(path.split(".")):
        part = {name: part}
    return part


def keys_at(path, keys):
    """Return the part of a case that has keys such as 'capex: 1, lifetime: 9' at a dotted path."""
    return at(path, parsed_keys(keys))


def merged(*parts, strict=True):
    """Merge the parts of a case, each YAML text or a dict, key by key. A later value replaces an earlier one.

    The value 'remove' takes a key away. With `strict`, that key must be there.
    """
    first, *changes = (parsed(part) or {} for part in parts)
    case = dict(first)
    for change in changes:
        for key, value in change.items():
            earlier = case.get(key)
            if value == "remove":
                assert key in case or not strict, f"there is no '{key}' to remove"
                case.pop(key, None)
            elif isinstance(value, dict) and isinstance(earlier, dict) and not VALUE_FORMS & {*value, *earlier}:
                case[key] = merged(earlier, value, strict=strict)
            else:
                case[key] = value
    return case


def written(folder, case, files=None, name="case.yaml"):
    """Write a case and the files beside it, each given as a dict, text or bytes. Return the path of the case."""
    for file, content in {**(files or {}), name: case}.items():
        text = yaml.safe_dump(content, sort_keys=False) if isinstance(content, dict) else content
        Path(folder, file).write_bytes(text if isinstance(text, bytes) else text.encode())
    return Path(folder, name)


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
