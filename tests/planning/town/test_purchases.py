"""What a house buys for a run, against the enumeration of all purchases in whole kW."""

from itertools import product

import numpy as np
import pytest

from uie_cli.planning.town.purchases import Purchases, Terms

YEARS = 4
HOUSES = 40


def random_purchases(seed, is_constant, may_close):
    rng = np.random.default_rng(seed)
    shape = (HOUSES, YEARS)
    needed = rng.integers(1, 4, (HOUSES, 1)) * np.ones(YEARS) if is_constant else rng.integers(0, 4, shape)
    retires = rng.integers(0, YEARS, (HOUSES, 1))
    terms = Terms(
        needed=needed.astype(float),
        existing=needed.max(axis=1, keepdims=True) * (np.arange(YEARS) < retires) * 1.0,
        most=np.full(shape, np.inf),
        most_built=np.where(rng.random(shape) < 0.15, 0, np.inf),
        price=rng.uniform(5, 10, shape),
        installation=rng.uniform(0, 6, shape),
        upkeep=rng.uniform(0, 1, shape),
        presence=rng.uniform(0, 1, shape),
    )
    age = np.arange(YEARS) - np.arange(YEARS)[:, None]
    return Purchases(terms, (age >= 0) & (age < 2), 0.0, may_close)


def enumerated(purchases, first, end):
    """The capacity is 0 outside the run. What may close keeps the least that it will need again."""
    terms = purchases.terms
    in_run = (np.arange(YEARS) >= first) & (np.arange(YEARS) < end)
    old = terms.existing * (first == 0 or not purchases.may_close)
    best = np.full(HOUSES, np.inf)
    for built in map(np.array, product(range(4), repeat=YEARS)):
        new = built @ purchases.works
        if built[:first].any() or (not purchases.may_close and new[~in_run].any()):
            continue
        capacity = (old + new) * in_run
        is_valid = (capacity >= terms.needed * in_run).all(axis=1) & (built <= terms.most_built).all(axis=1)
        if purchases.may_close:
            capacity = terms.needed * in_run
            for year in range(end - 1, first, -1):
                capacity[:, year - 1] = np.maximum(capacity[:, year - 1], capacity[:, year] - built[year])
        costs = terms.price * built + terms.installation * (built > 0)
        costs = costs + terms.upkeep * capacity + terms.presence * (capacity > 0)
        best = np.minimum(best, np.where(is_valid, costs.sum(axis=1), np.inf))
    return best


@pytest.mark.parametrize("may_close", [False, True])
@pytest.mark.parametrize(("first", "end"), [(0, 4), (0, 3), (1, 4), (1, 3)])
def test_a_constant_need_is_bought_at_its_optimum(first, end, may_close):
    purchases = random_purchases(first + end, True, may_close)
    optimum = enumerated(purchases, first, end)
    assert purchases.cost(first, end) == pytest.approx(optimum)
    assert purchases.least_cost(first, end) == pytest.approx(optimum)


@pytest.mark.parametrize("may_close", [False, True])
@pytest.mark.parametrize(("first", "end"), [(0, 4), (0, 3), (1, 4)])
def test_the_optimum_for_a_changing_need_lies_between_the_two_figures(first, end, may_close):
    purchases = random_purchases(first + end, False, may_close)
    optimum = enumerated(purchases, first, end)
    assert (purchases.least_cost(first, end) <= optimum + 1e-9).all()
    assert (purchases.cost(first, end) >= optimum - 1e-9).all()
    assert (np.isfinite(purchases.cost(first, end)) == np.isfinite(optimum)).all()
