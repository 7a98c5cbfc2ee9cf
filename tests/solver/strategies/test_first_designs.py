"""The designs that come before any search. With `settle_after` at 0, a solve ends with the best of them."""

import numpy as np
import pytest
from helpers import load, near, run
from problems import far_plant, problem_of, search_of

from uie_cli.planning.design import find_design
from uie_cli.planning.goal import Goal, Request
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.solver.strategies.network import design_network

HOME = {"output": "power", "capex": 500, "lifetime": 1, "regions": ["b"]}


def with_reference():
    """The reference has a plant of 6 at home for 3,000. The far plant and its line would cost 642."""
    case = far_plant({"hour": [2, 6]})
    case["technologies"]["home"] = HOME
    return case | {"reference": {"variant": "home"}, "variants": {"home": {"networks": "remove"}}}


def test_the_reference_is_the_first_design():
    outcome = run(with_reference(), settle_after=0, prices=False)
    assert (outcome.value, outcome.result["found_by"].item(), outcome.status) == (
        near(3000),
        "the reference system",
        "feasible",
    )
    assert not [name for name in outcome.result if name.startswith("reference_built")]
    assert run(with_reference()).value == near(642)


def test_the_units_of_the_reference_run_as_they_did():
    """The engine cannot run at 2, so the grid gives that for 20, and the engine gives 6 for 6 after a start of 1."""
    engine = {"output": "power", "existing": [{"capacity": 6}], "unit_size": 6, "min_load": 0.5}
    case = far_plant({"hour": [2, 6]}) | {"imports": {"grid": {"carrier": "power", "price": 10, "regions": ["b"]}}}
    case["technologies"]["engine"] = engine | {"start_cost": 1, "variable_om": 1, "regions": ["b"]}
    result = run(case | {"reference": "do_nothing"}, settle_after=0, prices=False).result
    assert (result["cost"].item(), result["reference_cost"].item()) == near((27, 27))


def test_each_region_on_its_own_comes_before_a_network():
    case = far_plant({"hour": [2, 6]})
    case["technologies"]["home"] = HOME
    outcome = run(case, strategy="network", settle_after=0, prices=False)
    assert (outcome.value, outcome.result["found_by"].item()) == (near(3000), "each region on its own")


def test_what_cannot_meet_the_case_is_noted():
    progress = Progress()
    find_design(Request(load(far_plant(3)).inputs, Goal(), Options(strategy="network"), progress))
    assert progress.tried == ["building nothing cannot meet the case", "each region on its own cannot meet the case"]


def test_a_search_without_a_design_gets_one_from_the_side(monkeypatch):
    def until_there_is_a_design(rounding):
        while not rounding.search.is_over():
            pass

    monkeypatch.setattr("uie_cli.solver.strategies.first_designs.WAIT", 0)
    monkeypatch.setattr("uie_cli.solver.strategies.rounding.Rounding.run", until_there_is_a_design)
    outcome = run(far_plant({"hour": [2, 6]}), strategy="round", settle_after=0, prices=False)
    assert (outcome.value, outcome.result["found_by"].item()) == (near(642), "rolling completion")


@pytest.mark.parametrize("years", [[2025], [2025, 2026]])
def test_the_cheapest_tree_reaches_every_user_and_no_further(years, monkeypatch):
    """A ring of 14 with its plant at 0 and users at 1 to 3. The link from 13 to 0 is dear, so the tree is a line."""
    monkeypatch.setattr("uie_cli.solver.strategies.network.LARGE_NETWORK", 0)
    monkeypatch.setattr("uie_cli.solver.heuristics.spanning_trees.TreeSearch.trials", lambda self: iter(()))
    names = [f"r{k}" for k in range(14)]
    ring = zip(names, [*names[1:], "r0"], strict=True)
    links = [{"from": a, "to": b, "length": 5 if b == "r0" else 1} for a, b in ring]
    line = {"carrier": "power", "capex": 0, "install_cost": 10, "max_capacity": 50, "lifetime": 1, "links": links}
    case = far_plant(0) | {"regions": {name: {} for name in names}, "networks": {"line": line}}
    case["demand"] = {"power": {"region": {"default": 0, "r1": 1, "r2": 1, "r3": 1}}}
    case["technologies"]["plant"]["regions"] = ["r0"]
    case["time"]["years"], case["economics"] = years, {"discount_rate": 0}
    search = search_of(problem_of(case))
    design_network(search, 1)
    assert (search.value, search.found_by) == (near(len(years) * (3 * 100 + 3 * 10)), "tree search")
    assert np.isfinite(search.bound)
