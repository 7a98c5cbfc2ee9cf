"""The strategy for long and broad problems, on a small one whose optimum the solver finds directly."""

import numpy as np
import pytest
from helpers import merged, run

from uie_cli.solver.bounds import summed_steps
from uie_cli.solver.search import Search
from uie_cli.solver.strategies import like_steps

STEPS = 8 * 24


def two_places(seed):
    """A COP, a price and the sun vary by step. A store, a cap on CO2 and a link with a fixed charge join all."""
    rng = np.random.default_rng(seed)
    daytime = np.sin(np.arange(STEPS) * np.pi / 12 - np.pi / 2).clip(min=0)

    def series(low, high, shape=1):
        return {"hour": (shape * rng.uniform(low, high, STEPS)).round(3).tolist()}

    case = """regions: [a, b]
carriers: {e: , heat: }
imports: {grid: {carrier: e, co2: 1}, oil: {carrier: heat, price: 9, co2: 0.1}}
exports: {sale: {carrier: e, price: 0.5}}
technologies:
  pv: {output: e, capex: 60, lifetime: 1, max_capacity: 3}
  pump: {input: e, capex: 40, lifetime: 1, regions: a}
storage: {tank: {carrier: heat, duration: 4, capex: 10, lifetime: 1, standing_loss: 0.01}}
networks:
  pipe: {carrier: heat, capex: 5, install_cost: 100, max_capacity: 99, lifetime: 1, links: [{from: a, to: b}]}
limits: {co2: 260}
"""
    varying = {
        "time": {"steps": STEPS},
        "demand": {"e": series(0.3, 1), "heat": series(1, 3)},
        "imports": {"grid": {"price": series(3, 4)}},
        "technologies": {
            "pv": {"availability": series(0.2, 1, daytime)},
            "pump": {"output": {"heat": series(2.8, 3.2)}},
        },
    }
    return merged(case, varying)


@pytest.mark.slow
def test_no_bound_passes_the_optimum_and_the_windows_raise_it(monkeypatch):
    case = two_places(seed=1)
    optimum = run(case, strategy="direct", gap=1e-6).value
    small = {"FEWEST_COLUMNS": 0, "FEWEST_PER_STEP": 0, "PERIOD": 96, "FIRST_PERIOD": STEPS, "FIRST_COLUMNS": 200}
    for name, value in (small | {"COLUMNS": (700,)}).items():
        monkeypatch.setattr(like_steps, name, value)
    monkeypatch.setattr("uie_cli.solver.solve.SMALL_COLUMNS", 0)
    bounds = {}
    prove = Search.prove

    def noted(search, bound):
        bounds[bound.technique] = max(bound.value * search.unit, bounds.get(bound.technique, -np.inf))
        prove(search, bound)

    monkeypatch.setattr(Search, "prove", noted)
    outcome = run(case, gap=0.03)
    assert outcome.result["method"].item().startswith("classes")
    assert optimum * (1 - 1e-6) <= outcome.value <= 1.031 * optimum
    assert bounds[summed_steps.NAME] < bounds[summed_steps.PRICED_WINDOWS] <= optimum * (1 + 1e-6)
