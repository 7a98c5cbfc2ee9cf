"""Pipes in the trade's terms."""

import numpy as np
import pytest
from helpers import at, errors, keys_at, load, merged, near, solved

from uie_cli.case.derived.pipes import velocity
from uie_cli.results.metrics.diameters import diameters, pipe_costs

CASE = """
units: {power: kW, currency: EUR}
time: {seasons: {all: 8760}, steps: 1}
regions: [works, j, a, b]
carriers: {heat: }
demand: {heat: {region: {a: 300, b: 300, default: 0}}}
imports: {waste: {carrier: heat, price: 0.02, regions: [works]}}
networks:
  pipe:
    carrier: heat
    lifetime: 1
    links: [{from: works, to: j, length: 0.1}, {from: j, to: a, length: 0.1}, {from: b, to: j, length: 0.1}]
    pipes: {supply: 80, return: 50, pressure_drop: 100, diameters: {65: {cost: 800}, 100: {cost: 1100}}}
"""
DN100 = 0.9877 * np.pi * 0.05**2 * 980.6 * 4.19 * 30
"""kW, from the velocity that shared/design/practice.md gives and the density of water at 65 °C."""


def test_the_published_velocity():
    assert velocity(np.array(0.1), 1e-4, 65, 100) == pytest.approx(0.9877, rel=2e-3)


def test_two_diameters_lie_on_the_line():
    files = {"pipes.csv": "DN;Cost (EUR/m);Loss (W/m)\nDN 65;800;20\nDN 100;1100;26,5\n"}
    case = merged(CASE, at("networks.pipe.pipes.diameters", "{file: pipes.csv}"))
    own = load(case, files).inputs.sel(asset="pipe", network="pipe")
    carried = own["pipe_capacity"]
    assert carried[1].item() == pytest.approx(DN100, rel=3e-3) and own["max_capacity"].item() == near(carried[1].item())
    assert (own["install_cost"] + own["capex"] * carried).values == near([800_000, 1_100_000])
    assert (own["fixed_loss"] + own["capacity_loss"] * carried).values == near([20, 26.5])


@pytest.mark.parametrize(("diversity", "trunk"), [(1, 100), (0.02, 65)])
def test_each_pipe_gets_the_least_diameter_that_carries_it(diversity, trunk):
    """DN 65 carries 306 to 310 kW. With diversity, the trunk needs 0.51 of its 600."""
    result = solved(merged(CASE, at("networks.pipe.pipes.diversity", diversity)))
    assert diameters(result, "pipe")[0].ravel().tolist() == [trunk, 65, 65]
    costs = pipe_costs(result, "pipe")
    assert costs["real_investment"] == near(100 * (2 * 800 + {100: 1100, 65: 800}[trunk]))
    assert costs["linear_investment"] == near(result["cost"].item() - 600 * 8760 * 0.02)
    assert costs["linear_investment"] <= costs["real_investment"]


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ("capex: 3", "follows from 'pipes' already"),
        ("pipes: {return: 80}", "a larger pipe must carry more"),
        ("max_capacity: 9 MW", "is more than any of the pipes carries"),
        ("pipes: {diameters: {100: {cost: 700}}}", "a larger pipe must cost more"),
    ],
)
def test_bad_pipes_are_refused(change, problem):
    assert any(problem in str(found) for found in errors(merged(CASE, keys_at("networks.pipe", change))))
