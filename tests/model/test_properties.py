"""What must not change an optimum, on seeded random cases."""

import copy
import random

import pytest
import xarray as xr
from helpers import run, solved
from random_cases import random_case

SEEDS = [1, 2, 4, 8, 15, 22]
NAMES = {"a": "Süd", "b": "NO", "gas": "007", "chp": "z <b>", "pv": "1e5", "grid": "true", "warm": "b 2", "heat": "a.b"}


def optimum(case):
    """Return the least cost of a case, which must have one."""
    return solved(case, gap=1e-6)["cost"].item()


def rewritten(node, change):
    if isinstance(node, dict):
        return change({rewritten(key, change): rewritten(value, change) for key, value in node.items()})
    return [rewritten(item, change) for item in node] if isinstance(node, list) else change(node)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_names_and_units_do_not_matter(seed):
    case = random_case(seed)
    expected = pytest.approx(optimum(case), rel=3e-6)
    assert optimum(rewritten(case, lambda node: NAMES.get(node, node) if isinstance(node, str) else node)) == expected
    assert optimum(random_case(seed, power=1000.0)) == expected


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_order_of_keys_changes_no_figure(seed):
    case, rng = random_case(seed), random.Random(seed)
    shuffled = rewritten(case, lambda n: dict(rng.sample(list(n.items()), len(n))) if isinstance(n, dict) else n)
    first, second = (run(each, gap=1e-6).result[["cost", "capacity", "output"]] for each in (case, shuffled))
    xr.testing.assert_allclose(first, second.reindex_like(first))


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_season_may_be_split_in_two(seed):
    case = random_case(seed)
    name = next(iter(case["time"]["seasons"]))

    def with_twin(node):
        is_by_season = isinstance(node, dict) and isinstance(node.get(name), dict) and "hour" in node[name]
        return node | {"twin": copy.deepcopy(node[name])} if is_by_season else node

    split = rewritten(case, with_twin)
    seasons = split["time"]["seasons"]
    seasons[name] = seasons["twin"] = seasons[name] / 2
    assert optimum(split) == pytest.approx(optimum(case), rel=3e-6)


def without_limits(seed, account):
    """Return a random case without limits, its least cost, and the most that a year then has of an account."""
    case = random_case(seed) | {"limits": {}}
    free = solved(case, gap=1e-6)
    return case, free["cost"].item(), float(free[f"annual_{account}"].max())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("account", "seed", "shares"),
    [
        *(("co2", seed, (0.95, 0.8)) for seed in (1, 2, 8)),
        ("co2", 4, (0.99, 0.95)),
        *(("water", seed, (0.95, 0.8)) for seed in (1, 4, 8, 15)),
    ],
)
def test_a_tighter_limit_never_lowers_cost(account, seed, shares):
    case, free, most = without_limits(seed, account)
    loose, tight = (optimum(case | {"limits": {account: most * share}}) for share in shares)
    assert free <= loose * (1 + 2e-6) <= tight * (1 + 4e-6)
    assert tight > free * (1 + 1e-4), "the limit must bind"


def test_a_limit_that_is_too_tight_is_infeasible():
    case, _, most = without_limits(4, "co2")
    assert run(case | {"limits": {"co2": most * 0.8}}, gap=1e-6).status == "infeasible"
