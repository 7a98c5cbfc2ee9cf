"""Cases whose optima come from an independent implementation."""

import pytest
from helpers import SHARED, SMALL, needs_shared, run

from uie_cli.case.load import load_case

CASES = [file for file in sorted(SMALL.glob("*.yaml")) if "  solve:" in file.read_text()]
BOULDER = pytest.param(SHARED / "acceptance" / "boulder.yaml", marks=needs_shared)


@pytest.mark.slow
@pytest.mark.parametrize("file", [*CASES, BOULDER], ids=lambda file: file.stem)
def test_known_optimum(file):
    expect = load_case(file).case.expect
    result = run(file, gap=expect.tolerance / 2).result
    assert result["cost"].item() == pytest.approx(expect.solve.cost, rel=expect.tolerance)
    assert result["bound"].item() <= expect.solve.cost + 0.01
