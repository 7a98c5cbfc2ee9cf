"""The parts of a town's search that work on its graph, against enumeration."""

from itertools import combinations, product
from types import SimpleNamespace

import numpy as np
import pytest

from uie_cli.solver.town.branches import Branches, Costs
from uie_cli.solver.town.exchanges import Exchanges
from uie_cli.solver.town.forest import NONE, Forest, reached, shortest_paths
from uie_cli.solver.town.outskirts import outskirts_of
from uie_cli.solver.town.plans import Planner
from uie_cli.solver.town.problem import Pipes

TREE = [(0, 1), (1, 2), (1, 3), (3, 4), (3, 5)]
LOOPS = [(2, 4), (4, 5)]
NO_LINKS = np.zeros(0, dtype=int)
ROOT = np.array([0])


def never():
    return False


def pipes_of(ends):
    ends = np.array(ends)
    zeros = np.zeros(len(ends))
    return Pipes(ends.max() + 1, ends, zeros, zeros[:, None], zeros[:, None], zeros, zeros, zeros, zeros)


def random_costs(seed, pipes, years):
    rng = np.random.default_rng(seed)
    of_nodes = rng.uniform(0, 5, (pipes.node_count, years + 1)).cumsum(axis=1)
    of_links = np.c_[rng.uniform(1, 6, (len(pipes), years))[:, ::-1].cumsum(axis=1)[:, ::-1], np.zeros(len(pipes))]
    return Costs(of_nodes, of_links, np.zeros((0, years + 1)))


def enumerated(pipes, costs, years):
    """Return the least cost over all years in which the links could be laid."""
    best = np.inf
    is_reached = {}
    for laid in map(np.array, product(range(years + 1), repeat=len(pipes))):
        node_years = np.full(pipes.node_count, years)
        for year in reversed(range(years)):
            stands = laid <= year
            if stands.tobytes() not in is_reached:
                is_reached[stands.tobytes()] = reached(pipes, stands, ROOT)
            node_years[is_reached[stands.tobytes()]] = year
        cost = costs.of_links[np.arange(len(pipes)), laid].sum()
        best = min(best, cost + costs.of_nodes[np.arange(pipes.node_count), node_years].sum())
    return best


def branches_of(pipes, years):
    town = SimpleNamespace(pipes=pipes, years=years, areas=None, houses=SimpleNamespace(node=NO_LINKS))
    return Branches(town, np.arange(len(pipes)), ROOT, NO_LINKS, NO_LINKS, never)


@pytest.mark.parametrize("seed", range(3))
def test_the_branches_of_a_tree_are_the_best(seed):
    pipes = pipes_of(TREE)
    costs = random_costs(seed, pipes, 2)
    assert branches_of(pipes, 2).solve(costs).value == pytest.approx(enumerated(pipes, costs, 2))


@pytest.mark.parametrize("seed", range(3))
def test_with_loops_the_branches_stay_a_bound_through_all_cuts(seed):
    pipes = pipes_of(TREE + LOOPS)
    costs = random_costs(seed, pipes, 2)
    optimum = enumerated(pipes, costs, 2)
    branches = branches_of(pipes, 2)
    for _ in range(5):
        assert branches.solve(costs).value <= optimum + 1e-9
        branches.add_cuts()


def test_a_cut_makes_a_ring_pay_for_its_way_to_the_root():
    """Three nodes with a prize of 5 each lie on a ring of links that cost 1, behind a link that costs 10."""
    pipes = pipes_of([(0, 1), (1, 2), (2, 3), (3, 1)])
    costs = Costs(np.array([[0.0, 0], *[[0, 5]] * 3]), np.array([[10.0, 0], *[[1, 0]] * 3]), np.zeros((0, 2)))
    branches = branches_of(pipes, 1)
    assert branches.solve(costs).value == pytest.approx(3)
    while branches.add_cuts():
        value = branches.solve(costs).value
    assert value == pytest.approx(12)


@pytest.mark.parametrize("seed", range(4))
def test_exchanges_find_the_best_tree_of_a_single_loop(seed):
    rng = np.random.default_rng(seed)
    pipes = pipes_of(TREE + LOOPS[:1])
    draws = rng.integers(0, 4, pipes.node_count).astype(float)
    laying, sizing = rng.uniform(1, 9, (2, len(pipes)))

    def cost_of(forest):
        nodes = np.flatnonzero(forest.link != NONE)
        flows = forest.beyond(draws)[nodes]
        return flows @ sizing[forest.link[nodes]] + (flows > 0) @ laying[forest.link[nodes]]

    trees = [np.array(links) for links in combinations(range(len(pipes)), len(TREE))]
    spanning = [links for links in trees if reached(pipes, np.isin(np.arange(len(pipes)), links), ROOT).all()]
    start = shortest_paths(pipes, rng.uniform(1, 9, len(pipes)), ROOT, np.zeros(1))
    improved = Exchanges(start, draws, laying, sizing, np.zeros(1), np.zeros(1)).improved(np.arange(len(pipes)), never)
    assert cost_of(improved) == pytest.approx(min(cost_of(Forest(pipes, links, ROOT)) for links in spanning))


def test_a_far_source_pays_for_the_road_to_the_first_house_and_that_road_becomes_free():
    pipes = pipes_of([(0, 1), (1, 2), (2, 3), (3, 4)])
    houses = SimpleNamespace(node=np.array([2, 3, 4]), peak=np.ones((3, 1, 1)))
    town = SimpleNamespace(pipes=pipes, years=1, hubs=1, houses=houses, plants=SimpleNamespace(node=ROOT))
    outskirts = outskirts_of(town, np.array([[100.0, 0], [1, 0], [1, 0], [1, 0]]))
    assert outskirts.way_out[0] == pytest.approx([101, 0])
    assert outskirts.laying[:, 0] == pytest.approx([0, 0, 1, 1])


def test_a_shell_that_two_pipes_cross_is_not_refunded_twice():
    # A farm lies 30 off the road, which forks 20 from the source. All 999 other houses are 101 away or further.
    pipes = pipes_of([(0, 1), (1, 2), (1, 3), *((node, node + 1) for node in range(3, 1002))])
    laying = np.c_[[20.0, 30, 80, *[1] * 999], np.zeros(1002)]
    houses = SimpleNamespace(node=np.r_[2, 4:1003], peak=np.ones((1000, 1, 1)))
    town = SimpleNamespace(pipes=pipes, years=1, hubs=1, houses=houses, plants=SimpleNamespace(node=ROOT))
    outskirts = outskirts_of(town, laying)
    # The ball ends at the fourth house, at 103. The shells from 20 to 50 stay with the links.
    assert outskirts.way_out[0, 0] == pytest.approx(103 - 30)
    assert outskirts.laying[:, 0].sum() + outskirts.way_out[0, 0] == pytest.approx(laying.sum())


def test_each_house_gets_its_cheapest_sequence_of_runs():
    rng = np.random.default_rng(0)
    houses, supplies, years = 20, 2, 3
    first, end = np.indices((years, years + 1))
    # One long run costs less than two short ones, so that no plan splits a run.
    purchases = rng.uniform(3, 5, (houses, supplies, 1, 1)) * np.sqrt((end - first).clip(min=0))
    running = rng.uniform(0, 4, (houses, supplies, years))
    allowed = rng.random(running.shape) < 0.8
    allowed[:, 0] |= ~allowed[:, 1]

    def cost_of(house, plan):
        starts = [year for year in range(years) if not year or plan[year] != plan[year - 1]]
        cost = sum(purchases[house, plan[a], a, b] for a, b in zip(starts, [*starts[1:], years], strict=True))
        return cost + np.where(allowed, running, np.inf)[house, plan, range(years)].sum()

    planner = Planner(purchases, running)
    best = [min(cost_of(house, plan) for plan in product(range(supplies), repeat=years)) for house in range(houses)]
    assert planner.costs(allowed) == pytest.approx(best)
    assert [cost_of(house, plan) for house, plan in enumerate(planner.plans(allowed))] == pytest.approx(best)
