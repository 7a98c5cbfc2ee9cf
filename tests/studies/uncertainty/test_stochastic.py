"""Design under uncertainty, against closed forms and against the fully expanded model."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from feature_cases import VENDOR
from helpers import SMALL, answer, at, errors, load, merged, near, parsed_keys, solved, uie, values, written
from random_cases import random_case

from uie_cli.case.uncertain.draws import sample
from uie_cli.case.uncertain.reduce import fast_forward
from uie_cli.case.uncertain.scenarios import choose_scenarios, stochastic_inputs
from uie_cli.planning.design import find_design
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.goal import Goal, Request
from uie_cli.planning.prepare import prepared
from uie_cli.results.dataset.assemble import extended
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress
from uie_cli.studies.uncertainty.stochastic import beside_deterministic

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("here")]
PLAIN = merged(VENDOR, "uncertainty: remove")
HALVES = "outcomes: [{scale: 1, probability: 0.5}, {scale: 2, probability: 0.5}]"
UNIFORM = merged(PLAIN, "uncertainty: {load: {target: demand.e, value: {distribution: uniform, min: 0, max: 1}}}")
MUST_BE_SERVED = "carriers: {e: {lost_load: remove}}"


def halves(keys):
    """Return a factor with these keys that doubles its target half of the time."""
    return merged(parsed_keys(keys), HALVES)


def test_the_known_optimum_and_values():
    found = answer("stochastic", SMALL / "two_point.yaml", "--values")
    figures = [found[name] for name in ("cost", "value_of_stochastic_solution", "value_of_perfect_information")]
    assert figures == pytest.approx([10000156.26, 9619297.82, 748987.71], rel=2e-5)
    assert (found["scenarios"], found["blocks"]) == (64, 12)
    assert uie("verify", "two_point-stochastic.nc").exit_code == 0


def test_an_uncertain_capital_cost_counts_in_each_scenario():
    case = merged(VENDOR, "technologies: {t: {capex: 2}}")
    case["uncertainty"]["price"] = halves("target: technologies.t.capex")
    result = solved(case, is_uncertain=True)
    # At 3 a MW the second pays, since 0.5 x 10 > 3; the third does not, since 0.2 x 10 < 3.
    assert result["cost"].item() == near(2 * 3 + 0.2 * 2 * 10)
    assert values(result["scenario_cost"]) == near([4, 8, 4, 8, 24, 28])


@pytest.mark.parametrize(("weight", "size", "objective"), [(0, 0.7, 2.55), (1, 0.85, 2.775)])
def test_the_newsvendor(weight, size, objective):
    """With cost 3 and penalty 10 the best size is the quantile 1 - 0.3 (1 - level), and the objective
    3 size + 10 (1 - size)^2 / (2 (1 - level)); the level is 0 for the expectation, and 0.5 for CVaR."""
    case = merged(UNIFORM, "sampling: {samples: 200, scenarios: 200}", {"risk": {"weight": weight, "level": 0.5}})
    result = solved(case, is_uncertain=True)
    assert (result["capacity"].item(), result["objective"].item()) == pytest.approx((size, objective), abs=0.006)
    assert "these scenarios" in result["bound_for"].item()


# Seed 4 has networks in whole units, on which a forced decomposition takes a minute.
@pytest.mark.parametrize(("seed", "decomposes"), [(1, True), (4, False), (6, True), (9, True)])
def test_merged_decomposed_and_expanded_solves_agree(seed, decomposes):
    case = random_case(seed, steps=2) | {"limits": {}}
    outcomes = [{"scale": 0.6, "probability": 0.3}, {"scale": 1.2, "probability": 0.7}]
    case["uncertainty"] = {"load": {"target": "demand.heat", "per": ["season", "year"][seed % 2], "outcomes": outcomes}}
    case["uncertainty"]["price"] = {"target": "technologies.chp.capex", "outcomes": [dict(one) for one in outcomes]}
    case["risk"] = {"weight": 0.4 * (seed > 1), "level": 0.6}
    loaded, objectives = load(case), []
    for merge, strategy in [(False, "direct"), (True, "direct")] + [(True, "decompose")] * decomposes:
        inputs = stochastic_inputs(loaded, choose_scenarios(loaded), merge)
        objectives.append(Formulation(inputs).solve(Goal(), Options(1e-4, strategy=strategy), Progress()).value)
    assert objectives == pytest.approx([objectives[0]] * len(objectives), rel=2e-4)


def test_draws_per_year_are_merged_too():
    case = merged(PLAIN, "time: {years: [2020, 2021]}", "technologies: {t: {capex: 6}}")
    result = solved(merged(case, at("uncertainty.load", halves("target: demand.e, per: year"))), is_uncertain=True)
    assert (result.sizes["season"], values(result["scenario_cost"])) == (2, near([12, 22, 22, 32]))


@pytest.mark.parametrize(("hold", "cost"), [("in_expectation", 1.5), ("in_every_scenario", 0.5 * 1 + 0.5 * (1.5 + 5))])
def test_how_limits_hold(hold, cost):
    site = """time: {steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 1, co2: 1}, green: {carrier: e, price: 10}}
limits: {co2: 1.5}"""
    case = merged(site, at("limits.hold", hold), at("uncertainty.load", halves("target: demand.e")))
    assert solved(case, is_uncertain=True)["cost"].item() == near(cost)


def test_scenarios_with_their_own_series():
    case = merged(
        PLAIN,
        """time: {steps: 2}
uncertainty:
  weather:
    outcomes:
      - {name: mild, probability: 0.9}
      - {name: harsh, probability: 0.1, values: {demand.e: {file: t.csv, column: x}}}""",
    )
    result = solved(case, files={"t.csv": "x\n1\n3\n"}, is_uncertain=True)
    assert values(result["scenario_cost"]) == near([3, 3 + 20])
    assert "all, weather harsh" in result["season"]


def test_a_deterministic_design_that_cannot_serve(here):
    file = written(here, merged(VENDOR, MUST_BE_SERVED))
    found = answer("stochastic", file, "--values")
    assert (found["deterministic_fails"], found["value_of_stochastic_solution"]) == (near(0.5), None)
    assert found["value_of_perfect_information"] == near(12 - 3 * 1.9)
    assert "cannot serve" in uie("show", found["file"]).stdout


def test_blocks_on_other_processes_agree():
    found = answer("stochastic", SMALL / "two_point.yaml", "--jobs", 2, "--no-compare", "--gap", 1e-5)
    assert (found["cost"], found["method"][:9]) == (pytest.approx(10000156.26, rel=2e-5), "decompose")


def test_a_front_under_uncertainty(here):
    case = merged(VENDOR, MUST_BE_SERVED, "imports: {grid: {carrier: e, price: 2, co2: 1}}")
    points = answer("pareto", written(here, case), "--stochastic", "--points", 2)["points"]
    assert [point[name] for point in points for name in ("cost", "co2")] == near([3.8, 1.9, 12, 0])


@pytest.mark.parametrize("method", ["latin_hypercube", "sobol"])
def test_samples_have_the_moments_asked_for(method):
    factors = """uncertainty:
  a: {target: demand.e, scale: {distribution: lognormal, mean: 2, sd: 0.5}}
  b: {target: demand.e, offset: {distribution: triangular, min: 0, mode: 0, max: 3}}
  c: {target: demand.e, scale: {distribution: normal, mean: 5, sd: 1, min: 5}}
  d: {target: demand.e, offset: {distribution: normal, mean: 9, sd: 1}, correlation: {e: -0.7}}
  e: {target: demand.e, offset: {distribution: normal, mean: 9, sd: 2}}"""
    loaded = load(merged(PLAIN, at("sampling.method", method), factors))
    a, b, c, d, e = (amounts.ravel() for amounts in sample(loaded, 4096).amounts.values())
    found = [a.mean(), a.std(), b.mean(), c.mean(), c.min(), e.std(), np.corrcoef(d, e)[0, 1]]
    assert found == pytest.approx([2, 0.5, 1, 5 + (2 / np.pi) ** 0.5, 5, 2, -0.7], abs=0.04)
    assert (sample(loaded, 4096).amounts["a"].ravel() == a).all()


def test_fast_forward_selection_against_plain_loops():
    rng = np.random.default_rng(1)
    points, probability, chosen = rng.normal(size=(30, 2)), rng.dirichlet(np.ones(30)), []
    for _ in range(4):
        left = [
            sum(
                p * min(np.hypot(*(x - points[k])) for k in [*chosen, new])
                for p, x in zip(probability, points, strict=True)
            )
            for new in range(30)
        ]
        chosen.append(int(np.argmin(left)))
    assert fast_forward(points, probability, 4).tolist() == chosen


@pytest.mark.parametrize(
    ("factor", "words"),
    [
        (halves("target: technologies.t.lifetime"), "cannot be uncertain"),
        (halves("target: demand.x"), "is not a quantity"),
        ("{target: demand.e, outcomes: [{scale: 1, probability: 0.7}]}", "add up to 0.7"),
        (halves("target: technologies.t.capex, per: hour"), "cannot vary by hour"),
        ("{target: demand.e, scale: {distribution: uniform, min: 1}}", "is missing"),
    ],
)
def test_bad_factors(factor, words):
    assert words in str(errors(merged(PLAIN, at("uncertainty.f", factor)))[0])


def test_draws_out_of_range_and_explosions_are_refused(here):
    unbounded = "uncertainty: {f: {target: demand.e, offset: {distribution: normal, mean: 0, sd: 5}}}"
    wide = uie("stochastic", written(here, merged(PLAIN, unbounded)))
    assert (wide.exit_code, "give the distribution a 'min'" in wide.stderr) == (2, True)
    hourly = at("uncertainty.f", halves("target: demand.e, per: hour"))
    many = uie("stochastic", written(here, merged(PLAIN, "time: {steps: 24}", hourly)))
    assert (many.exit_code, "1.68e+07 scenarios" in many.stderr, "--samples" in many.stderr) == (2, True, True)
    assert uie("stochastic", SMALL / "boiler.yaml").exit_code == 2


TWO = merged(
    PLAIN,
    """uncertainty:
  load: {target: demand.e, value: {distribution: uniform, min: 0, max: 1}}
  idle: {target: carriers.e.lost_load, scale: {distribution: uniform, min: 0.999, max: 1.001}}""",
)


def test_evaluate_matches_a_probability_by_hand(here):
    """0.5 MW cost 1.5, and 10 for each MW short: more than 3.5 from a load of 0.7 on."""
    (here / "d.yaml").write_text("built: {t: 500 kW}")
    found = answer("evaluate", written(here, TWO), "--design", "d.yaml", "--target", "cost=3.5", "--samples", 400)
    assert found["failure_probability"] == pytest.approx(0.3, abs=0.005)
    assert found["failure_interval"] == pytest.approx([0.257, 0.347], abs=0.006)
    assert found["distributions"]["unserved"]["mean"] == pytest.approx(0.125, abs=1e-3)
    assert [row["factor"] for row in found["ranking"]] == ["load", "idle"]
    assert found["ranking"][0]["information"] == pytest.approx(0.881, abs=0.04)
    assert uie("verify", found["file"]).exit_code == 0


def test_a_sample_that_cannot_be_served_is_a_failure(here):
    (here / "d.yaml").write_text("built: {t: {site: 0.8}}")
    found = answer(
        "evaluate",
        written(here, merged(UNIFORM, MUST_BE_SERVED)),
        "--design",
        "d.yaml",
        "--samples",
        50,
        "--jobs",
        2,
    )
    assert (found["samples"], found["not_served"], found["failure_probability"]) == (50, 10, near(0.2))
    assert found["distributions"]["unserved"]["max"] == pytest.approx(0.19, abs=0.011)


def test_robust_finds_what_enumeration_finds(here):
    case = """time: {steps: 1}
carriers: {e: }
demand: {e: 2}
imports: {grid: {carrier: e, price: 8, max: 2}}
technologies:
  a: {output: e, capex: 3, variable_om: 1, unit_size: 1, max_capacity: 4, lifetime: 1}
  b: {output: e, capex: 1, variable_om: 4, unit_size: 1, max_capacity: 4, lifetime: 1}
uncertainty: {load: {target: demand.e, value: {distribution: uniform, min: 0, max: 8}}}"""
    loads, chance = (np.arange(800) + 0.5) / 100, {}
    for a, b in itertools.product(range(5), repeat=2):
        cost = 3 * a + b + np.minimum(loads, a) + 4 * (loads - a).clip(0, b) + 8 * (loads - a - b).clip(min=0)
        chance[a, b] = ((cost > 22.3) | (loads > a + b + 2)).mean()
    found = answer("robust", written(here, case), "--target", "cost=22.3", "--search-samples", 200, "--samples", 160)
    best = tuple(round(found["capacity"][name]["1"]) for name in "ab")
    assert chance[best] == min(chance.values()) < chance[2, 0]
    assert (found["failure_probability"], found["start_failure_probability"]) == pytest.approx(
        (chance[best], chance[2, 0]), abs=0.01
    )


FLAT = "time: {steps: 1, seasons: {s: 1000}}\ncarriers: {e: {co2: 1}}\n"
PIPE = """regions: [a, b]
demand: {e: {region: {a: 0, b: 3}}}
imports: {main: {carrier: e, price: 1, regions: [a]}, local: {carrier: e, price: 10, regions: [b]}}
networks: {n: {carrier: e, physics: gas, source: a, min_pressure: 300, max_pressure: 500, existing: [{capacity: 20}],
  links: [{from: a, to: b, pipe_factor: 0.01}]}}"""


def two_loads(scale):
    outcomes = [{"probability": 0.5}, {"scale": scale, "probability": 0.5}]
    return at("uncertainty.d", {"target": "demand.e", "outcomes": outcomes})


def test_samples_and_scenarios_get_their_true_flows(here):
    """The pipe carries at most 0.01 sqrt(500^2 - 300^2) = 4, so a load of 6 costs 4 + 2 x 10."""
    file = written(here, merged(FLAT, two_loads(2), PIPE))
    cost = answer("evaluate", file, "--samples", 4)["distributions"]["cost"]
    assert (cost["min"], cost["max"]) == pytest.approx((3000, 24000), rel=5e-3)
    assert answer("evaluate", file, "--samples", 4, "--set", "imports.local=remove")["not_served"] == 2
    assert answer("stochastic", file, "--values")["value_of_perfect_information"] == pytest.approx(0, abs=60)


def test_the_reference_meets_the_same_scenarios(here):
    """It emits 2,000 on average, so 1 MW of the clean plant halves that."""
    case = """demand: {e: 1}
imports: {grid: {carrier: e, price: 10}}
technologies: {clean: {output: e, capex: 25000, lifetime: 1}}
reference: {variant: plain}
limits: {below_reference: {co2: 0.5}}
variants: {plain: {technologies: {clean: remove}}}"""
    found = answer("stochastic", written(here, merged(FLAT, two_loads(3), case)))
    assert (found["cost"], found["npv_over_reference"]) == near((35000, -15000))


@pytest.mark.parametrize(("hold", "failing"), [("in_expectation", 0), ("in_every_scenario", 0.5)])
def test_a_cap_on_energy_is_a_limit_in_samples(here, hold, failing):
    site = "demand: {e: 1}\nimports: {grid: {carrier: e, price: 10, max_energy: 2000}}"
    case = merged(FLAT, two_loads(3), site, at("limits.hold", hold))
    found = answer("evaluate", written(here, case), "--samples", 4, "--target", "cost=1e9")
    assert (found["failure_probability"], found["over_limits"], found["not_served"]) == (failing, 2, 0)


def test_robust_climbs_where_every_neighbour_fails(here):
    case = """demand: {e: 2}
technologies: {t: {output: e, capex: 10, lifetime: 1}}
uncertainty: {d: {target: demand.e, scale: {distribution: uniform, min: 1.3, max: 1.39}}}"""
    found = answer(
        "robust", written(here, merged(FLAT, case)), "--samples", 6, "--search-samples", 6, "--target", "cost=1e6"
    )
    assert (found["failure_probability"], found["capacity"]["t"]["1"]) == near((0, 2.8))


def test_a_deterministic_design_that_does_better_is_the_answer(here):
    site = "demand: {e: 2}\ntechnologies: {t: {output: e, capex: 10, lifetime: 1}}"
    loaded = load(merged(FLAT, two_loads(0.5), site))
    inputs, options = prepared(loaded, Progress(), True), Options(0.9)
    request = Request(inputs, Goal(), options, Progress())
    plain = find_design(replace(request, inputs=loaded.inputs))
    lavish = find_design(request.with_goal(design=design_of(plain.result) * 1.5)).result
    found = beside_deterministic(extended(lavish, bound=19.0), plain, request)
    assert (found["cost"].item(), found["deterministic_expected"].item()) == near((20, 20))
