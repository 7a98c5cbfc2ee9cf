"""The strategy for a held design."""

import pytest
from helpers import at, merged, near, run

HELD = """time: {steps: 4}
carriers: {e: }
demand: {e: {hour: [0.4, 1, 1, 0.4]}}
imports: {grid: {carrier: e, price: 5, max: 1}}
technologies: {engine: {output: e, unit_size: 1, existing: [{capacity: 1}], min_load: 0.5, variable_om: 1}}
"""


@pytest.fixture(autouse=True)
def none_is_small(monkeypatch):
    monkeypatch.setattr("uie_cli.solver.solve.SMALL_COLUMNS", 0)


@pytest.mark.parametrize(("least", "cost", "method"), [("0", 2.8, "operate on"), ("0.5", 2 + 0.8 * 5, "operate then")])
def test_it_proves_the_optimum_or_hands_on(least, cost, method, monkeypatch):
    """The relaxation runs the engine below its minimum load, so with one its bound is too low."""
    # Integer bounds would see at once that the engine is off in so small a case.
    monkeypatch.setattr("uie_cli.solver.bounds.lp_relaxation.with_integer_bounds", lambda problem: problem)
    outcome = run(merged(HELD, at("technologies.engine.min_load", least)), is_held=True)
    assert (outcome.status, outcome.value, outcome.bound) == ("optimal", near(cost), near(cost))
    assert outcome.result["method"].item().startswith(method)


def test_it_proves_that_there_is_no_operation():
    case = merged(HELD, "imports: {grid: {max: 0.1}}", "technologies: {engine: {availability: 0.6}}")
    assert run(case, is_held=True).status == "infeasible"
