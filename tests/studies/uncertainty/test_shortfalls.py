"""A design's operation in one sample."""

from helpers import merged, near, written

from uie_cli import api
from uie_cli.solver import repeated_solves

SHORT = """time: {steps: 5, step_hours: 1752}
carriers: {heat: , gas: }
demand: {heat: {hour: [0.3, 1, 2.5, 3, 1.6]}}
imports: {main: {carrier: gas, price: 1}}
technologies:
  boiler: {input: gas, output: heat, unit_size: 1, min_load: 0.5, existing: [{capacity: 2}]}
uncertainty:
  price: {target: imports.main.price, scale: {distribution: uniform, min: 1, max: 2}}
"""


def test_a_shortfall_leaves_independent_steps_independent(here, monkeypatch):
    """Two units of 1 cannot run as low as 0.3, and lack 0.5 and 1 in the two highest steps."""
    design = api.solve(written(here, merged(SHORT, "demand: {heat: {hour: [1, 1, 1, 1, 1.6]}}")))
    longest, solve = [], repeated_solves.RepeatedSolver.solve

    def noted(self, problem):
        longest.append(max((problem.matrix != 0).sum(axis=1)))
        return solve(self, problem)

    monkeypatch.setattr(repeated_solves.RepeatedSolver, "solve", noted)
    result = api.evaluate(written(here, SHORT), design, samples=2)
    assert result["sample_unserved"].values == near([1.8 * 1752] * 2)
    assert max(longest) < 5
