"""Renovations, against hand calculation and against the enumeration of cases that have their demands and no choice."""

import json
import random
from itertools import pairwise, product

import pytest
from helpers import answer, errors, merged, near, run, solved, uie, values, written

from uie_cli import api
from uie_cli.results.finance.ledger.sums import ledger_table
from uie_cli.results.metrics.renovations import renovation_figures

HOUSE = """
units: {power: kW}
economics: {discount_rate: 0}
time: {steps: 2, step_hours: 1, seasons: {all: 1}}
carriers: {heat: }
demand: {heat: {sum: [{hour: [10, 6]}]}}
imports: {main: {carrier: heat, price: 1}}
renovations:
  light: {carrier: heat, saves: 25 %, cost: 10, lifetime: 10}
  deep: {carrier: heat, saves: 50 %, cost: 60, lifetime: 10}
"""
LOAD = "demand: {heat: {sum: [{load: {energy: 16, hot_water: 25 %, profile: {hour: [2, 1]}}}]}}"
"""Its space heat is 8 and 4, and its hot water 2 and 2."""
LATER = "{time: {years: {2030: 5, 2035: 5}}, imports: {main: {price: {year: {2030: 1, 2034: 1, 2035: 9}}}}}"

UNSURE = """
uncertainty: {cold: {target: demand.heat, scale: {distribution: uniform, min: 0.9, max: 1.1}}}
sampling: {samples: 4}
"""


def house(*parts):
    return merged(HOUSE, *parts, strict=False)


@pytest.mark.parametrize(
    ("cost", "parts"),
    [
        (12 + 1, []),
        (8 + 3, ["renovations: {deep: {grant: 50 %}}"]),
        (16 - 3 + 1, [LOAD]),
        (16 - 3 + 1, [LOAD, "time: {load_levels: 2, step_hours: 4380}"]),
        # Light is paid for its whole life, though deep takes its place after five years.
        (5 * (12 + 1) + 5 * (72 + 1 + 6), [LATER]),
        (5 * 12 + 10 + 5 * 72 + 60 - 30, [LATER, "economics: {capital: upfront, salvage: true}"]),
        # Light would be renewed in 2037, but is gone by then.
        (5 * 12 + 10 + 5 * 72 + 60, [LATER, "{economics: {capital: upfront}, renovations: {light: {lifetime: 7}}}",
                                     "renovations: {deep: {cost: {year: {2030: 200, 2035: 60}}}}"]),
        (10 * 12 + 3 * 10, ["{economics: {capital: upfront}, time: {years: {2030: 10}}}",
                            "renovations: {light: {lifetime: 4}, deep: remove}"]),
        (0.5 * (12 + 1), ["economics: {tax_rate: 50 %}"]),
        # A blackout in the peak needs a plant for half of what is left of it.
        (8 + 6 + 2.5 * 3, ["blackout: {hours: 1, critical_load: {heat: 50 %}}",
                           "technologies: {spare: {output: heat, capex: 3, lifetime: 1, variable_om: 2}}"]),
        # What is saved cannot be shed and paid for less, nor sold.
        (0.5 * 12 + 1, ["carriers: {heat: {lost_load: 0.5}}", "exports: {out: {carrier: heat, price: 0.9}}"]),
    ],
)  # fmt: skip
def test_cost_by_hand(cost, parts):
    assert solved(house(*parts))["cost"].item() == near(cost)


def test_saved_heat_is_not_sold_supplied_or_served():
    result = solved(
        house("carriers: {heat: {sale_price: 2}}", "groups: {g: {members: [main], carrier: heat, min_share: 1}}")
    )
    assert [result[name].item() for name in ("revenue", "levelised_cost")] == near([24, 13 / 12])
    assert renovation_figures(result)["light"] == {
        "carrier": "heat", "regions": {"1": 1}, "saved": {"1": near(4)}, "investment": {"1": near(10)}
    }  # fmt: skip
    payments = ledger_table(result).query("item == 'light'")
    assert dict(zip(payments["kind"], payments["value"], strict=True)) == {
        "installation": 10,
        "borrowed": -10,
        "annuity": 1,
    }


def test_the_rate_lets_the_larger_region_go_first():
    case = house(
        "{regions: [a, b, c], time: {years: {2030: 2, 2032: 2}}, limits: {renovation_rate: 30 %}}",
        "{demand: {heat: {sum: [{region: {a: 4, b: 8, c: 0}}]}}, renovations: {deep: remove}}",
    )
    assert values(solved(case)["renovated"]) == [0, 1, 1, 1, 0, 0]


@pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")
def test_the_reference_keeps_the_rate(tmp_path):
    """One of the two regions may renovate, which saves 4 for 1. The reference pays twice the price."""
    case = house(
        "{regions: [a, b], limits: {renovation_rate: 50 %}, renovations: {deep: remove}}",
        "{reference: {variant: dear}, variants: {dear: {imports: {main: {price: 2}}}}}",
    )
    result = api.solve(written(tmp_path, case))
    assert (result["cost"].item(), result["reference_cost"].item()) == near((16 + 12 + 1, 2 * (16 + 12) + 1))


def test_a_rate_that_allows_no_renovation_gets_a_warning(tmp_path):
    said = uie("check", written(tmp_path, house("limits: {renovation_rate: 30 %}"))).stderr
    assert "rounded down to no renovation" in said


def test_a_scaled_demand_scales_its_hot_water():
    outcomes = "uncertainty: {cold: {target: demand.heat, outcomes: [{probability: 1, scale: 2}]}}"
    price = "uncertainty: {dear: {target: renovations.light.cost, outcomes: [{probability: 1, scale: 1.5}]}}"
    case = house(LOAD, outcomes, price, "renovations: {deep: {cost: 900}}")
    assert solved(case, is_uncertain=True)["cost"].item() == near(32 - 6 + 1.5)


@pytest.mark.slow
def test_a_design_keeps_its_renovations_and_doing_nothing_has_none(tmp_path):
    case = written(tmp_path, house("reference: do_nothing", UNSURE))
    first = answer("solve", case, "--out", tmp_path / "first.nc")
    assert [first["cost"], first["npv_over_reference"]] == near([13, 3])
    assert first["renovations"]["light"]["saved"] == {"1": near(4)}
    swept = answer("sweep", case, "--vary", "imports.main.price=0.1", "--hold-design", "--out", tmp_path / "s.nc")
    assert [one["cost"] for one in swept["runs"]] == near([13, 1.2 + 1])
    (tmp_path / "design.yaml").write_text("renovated: {deep: site}")
    held = answer("dispatch", case, "--design", tmp_path / "design.yaml", "--out", tmp_path / "d.nc")
    assert held["cost"] == near(8 + 6)
    assert answer("evaluate", case, "--design", tmp_path / "first.nc", "--out", tmp_path / "e.nc")["samples"]
    assert uie("report", tmp_path / "e.nc", "--out", tmp_path / "r.html").exit_code == 0
    assert json.dumps("Build nothing new. Renovations: light in 1 region.")[1:-1] in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ("renovations: {main: {carrier: heat, saves: 0.1, cost: 1, lifetime: 1}}", "used twice"),
        ("renovations: {light: {saves: 0}}", "saves nothing"),
        ("renovations: {light: {saves: 1}}", "out of range"),
        ("flexible: {shift: {carrier: heat, share: 0.1, hours: 1}}", "'flexible.shift' moves"),
        ("{carriers: {cold: }, renovations: {light: {carrier: cold}}}", "saves nothing"),
        (merged(LOAD, "uncertainty: {u: {target: demand.heat, outcomes: [{probability: 1, offset: 1}]}}"), "hot water"),
    ],
)
def test_refusals(part, words):
    assert words in errors(house(part))[0].message


def street_grid(rng):
    """Return a grid of twelve links with two demands, its peaks, and what each renovation saves and costs a year."""
    names = [[f"n{row}{column}" for column in range(3)] for row in range(3)]
    lines = [*names, *zip(*names, strict=True)]
    links = [{"from": a, "to": b, "length": rng.uniform(0.5, 2)} for line in lines for a, b in pairwise(line)]
    case = merged(
        """
        time: {steps: 2, step_hours: 1, seasons: {all: 1}}
        economics: {discount_rate: 0}
        carriers: {heat: }
        imports: {works: {carrier: heat, price: 1, regions: [n00]}, own: {carrier: heat, price: 9}}
        networks: {pipe: {carrier: heat, capex: 0.5, install_cost: 12, max_capacity: 500, lifetime: 1}}
        """,
        {"regions": [name for row in names for name in row], "networks": {"pipe": {"links": links}}},
    )
    peaks = {name: rng.uniform(4, 14) for name in ("n12", "n22")}
    return case, peaks, {"light": (0.3, rng.uniform(3, 15)), "deep": (0.8, rng.uniform(15, 40))}


def with_peaks(case, peaks):
    return merged(case, {"demand": {"heat": {"product": [{"region": peaks | {"default": 0}}, {"hour": [1, 0.4]}]}}})


@pytest.mark.parametrize("seed", [pytest.param(0, marks=pytest.mark.slow)])
def test_no_bound_is_above_the_best_of_all_renovations(seed):
    case, peaks, offers = street_grid(random.Random(seed))
    costs = []
    for chosen in product([(0, 0), *offers.values()], repeat=len(peaks)):
        lowered = {name: peak * (1 - saves) for (name, peak), (saves, _) in zip(peaks.items(), chosen, strict=True)}
        costs.append(run(with_peaks(case, lowered), strategy="direct").value + sum(cost for _, cost in chosen))
    renovations = {
        name: {"carrier": "heat", "saves": saves, "cost": cost, "lifetime": 1} for name, (saves, cost) in offers.items()
    }
    for strategy in ("network", "auto"):
        outcome = run(merged(with_peaks(case, peaks), {"renovations": renovations}), strategy=strategy)
        assert (outcome.value, outcome.bound) == near((min(costs), min(costs)))
