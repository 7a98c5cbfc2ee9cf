"""A draft run through all steps, on cases of six windows."""

import numpy as np
import pytest
from helpers import near
from problems import by_scipy, formulated, never, problem_of, search_of

from uie_cli.solver.heuristics.rolling_completion import complete_draft
from uie_cli.solver.heuristics.sampled_design import sampled_design
from uie_cli.solver.problem.scaling import scale

STEPS = 288


@pytest.fixture(autouse=True)
def short_windows(monkeypatch):
    monkeypatch.setattr("uie_cli.solver.problem.windows.WINDOW_COLUMNS", 1)


def site(demand, **more):
    """Each step counts once. A unit of the plant costs 100, and its energy 1."""
    plant = {"output": "e", "capex": 100, "lifetime": 1, "variable_om": 1}
    return {
        "time": {"steps": STEPS, "seasons": {"all": 1}},
        "economics": {"discount_rate": 0},
        "carriers": {"e": {}},
        "demand": {"e": {"hour": [float(value) for value in demand]}},
        "technologies": {"plant": plant},
    } | more


def completed(case, cores=2, **built):
    """Return the cost of the completion of a draft that has these capacities, and empty stores."""
    formulation = formulated(case)
    problem, scaling = scale(problem_of(formulation))
    system, draft = formulation.matrix.model.system, np.full(problem.size, np.nan)
    names = system.decisions["built"].pairs.names("asset")
    draft[formulation.matrix.columns(system["built"])[:, 0]] = [built.get(name, 0) for name in names]
    search = search_of(problem)
    complete_draft(search, draft / scaling.column, cores)
    return search.value * scaling.objective


def with_peak(step):
    return np.where(np.arange(STEPS) == step, 5, 1)


@pytest.mark.parametrize("cores", [1, 2])
def test_a_peak_that_the_draft_missed_gets_its_capacity(cores):
    assert completed(site(with_peak(200)), cores, plant=1) == near(5 * 100 + STEPS + 4)


def test_idle_capacity_is_taken_away():
    assert completed(site(np.ones(STEPS)), plant=9) == near(100 + STEPS)


@pytest.mark.parametrize("step", [48, 96, 192])
def test_a_store_is_filled_in_the_window_before_rather_than_capacity_added(step):
    """The peak is in a window's first step. The plant of 1.5 and the store of 4 serve it together."""
    store = {"carrier": "e", "existing": [{"capacity": 4}], "duration": 1}
    case = site(with_peak(step), storage={"tank": store})
    case["technologies"]["plant"] |= {"min_capacity": 1.5}
    assert completed(case, plant=1.5) == near(150 + STEPS + 4)


@pytest.mark.parametrize("clean", [1, 0.45])
def test_a_limit_is_kept_by_a_price_and_then_by_a_larger_design(clean):
    """The dirty energy is free, but at most half may come from it. So the clean plant needs 0.5 at least."""
    dirty = {"output": "e", "existing": [{"capacity": 1}], "co2": 1}
    case = site(np.ones(STEPS), limits={"co2": STEPS / 2})
    case["technologies"]["dirty"] = dirty
    assert 50 + STEPS / 2 - 1e-6 <= completed(case, plant=clean) <= 100 + STEPS


@pytest.mark.parametrize("seed", range(5))
def test_a_sampled_draft_gives_a_valid_design_near_the_optimum(seed):
    rng, hour = np.random.default_rng(seed), np.arange(STEPS)
    case = site(3 + 2 * np.sin(hour * np.pi / 12) + rng.uniform(0, 1, STEPS))
    case["imports"] = {"grid": {"carrier": "e", "price": {"hour": rng.uniform(2, 4, STEPS).tolist()}, "co2": 1}}
    case["storage"] = {"tank": {"carrier": "e", "capex": 5, "energy_capex": 5, "lifetime": 1, "standing_loss": 0.01}}
    case["limits"] = {"co2": 20 * seed + 10}
    if seed % 2:
        case["technologies"]["plant"] |= {"unit_size": 2, "min_load": 0.4, "start_cost": 1, "min_up": 3}
    problem = scale(problem_of(case))[0]
    search = search_of(problem)
    complete_draft(search, sampled_design(problem, never), 2)
    least = by_scipy(problem)
    assert least * (1 - 1e-7) <= search.value <= 1.25 * least
