"""The one-way rule, where breaking it would pay."""

import pytest
from helpers import merged, near, solved

PAID = """
time: {steps: 2}
carriers: {e: }
regions: [a, b]
demand: {e: {region: {a: 1, b: 0}}}
imports: {grid: {carrier: e, price: -10, regions: [a]}}
"""
STORE = merged(
    PAID, "storage: {s: {carrier: e, duration: 1, charge_efficiency: 0.5, capex: 1, lifetime: 1, regions: [a]}}"
)
LINK = merged(PAID, "networks: {n: {carrier: e, efficiency: 0.5, capex: 1, lifetime: 1, links: [{from: a, to: b}]}}")
TRADE = """
time: {steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 1, max: 9}}
exports: {sale: {carrier: e, price: 5}}
technologies: {pv: {output: e, existing: [{capacity: 3}]}}
"""


@pytest.mark.parametrize("strategy", ["auto", "round"])
@pytest.mark.parametrize(
    ("case", "cost"),
    [
        # It takes in 2 in one step, to cover the demand of the other.
        (merged(STORE, "storage: {s: {max_capacity: 4}}"), -10 * 3 + 2),
        # Without a limit the relaxation earns without end, and no big M exists.
        (STORE, -10 * 3 + 2),
        (merged(STORE, "storage: {s: {max_capacity: 4, simultaneous: true}}"), -10 * 2 * 3 + 4),
        (merged(LINK, "networks: {n: {max_capacity: 4}}"), -10 * 2),
        (LINK, -10 * 2),
        # 4 are sent, 2 arrive and are sent back, 1 returns.
        (merged(LINK, "networks: {n: {max_capacity: 4, simultaneous: true}}"), -10 * 2 * 4 + 4),
        (TRADE, -2 * 5),
        (merged(TRADE, "imports: {grid: {simultaneous: true}}"), 9 - 11 * 5),
        (merged(TRADE, "exports: {sale: {simultaneous: true}}"), 9 - 11 * 5),
    ],
)
def test_one_way(case, cost, strategy):
    assert solved(case, strategy=strategy)["cost"].item() == near(cost)
