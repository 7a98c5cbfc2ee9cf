"""A name that the registry lacks raises an error, and no code asks a dataset for a name behind its back."""

import ast
import re

import pytest
import xarray as xr
from helpers import ROOT

from uie_cli import registry

DATASET = re.compile(r"(\w+\.)*(inputs|result|dataset)(\.variables|\.attrs)?")
"""What the code calls a dataset, its variables or its attributes."""
ASK_DIRECTLY = {
    "case/tables/formats/netcdf.py",
    "results/dataset/files.py",
    "results/dataset/stack.py",
    "results/reading/view.py",
}
"""These modules read files of any origin, or go through all the variables that a dataset has."""


@pytest.mark.parametrize("look_up", [registry.has, registry.get, registry.attribute, registry.has_attribute])
def test_a_misspelt_name_raises(look_up):
    with pytest.raises(registry.UndeclaredName, match="'grnat' is not declared"):
        look_up(xr.Dataset(), "grnat")


def test_a_missing_variable_has_its_declared_default_or_the_fallback():
    assert registry.get(xr.Dataset(), "tap_ratio") == 1
    assert registry.get(xr.Dataset({"tap_ratio": 1.05}), "tap_ratio") == 1.05
    assert registry.get_or(xr.Dataset(), "tap_ratio", 2) == 2


def asked_object(node):
    """Return the code of X if a node is `X.get(...)` or `... in X`, and else an empty text."""
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr == "get":
        return ast.unparse(node.func.value)
    if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.In | ast.NotIn):
        return ast.unparse(node.comparators[0])
    return ""


def test_optional_names_are_looked_up_through_the_registry():
    package = ROOT / "uie_cli"
    direct = []
    for file in package.rglob("*.py"):
        module = file.relative_to(package).as_posix()
        if module.startswith("registry/") or module in ASK_DIRECTLY:
            continue
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if DATASET.fullmatch(asked_object(node)):
                direct.append(f"{module}:{node.lineno}")
    assert direct == []
