"""Pathways, plant curves, networks with physics, outages and finance, against values worked out by hand."""

import numpy as np
import pytest
from feature_cases import AC_FEEDER, BOILERS, FEATURES, LOOP, feature, plant
from helpers import answer, at, errors, load, merged, near, run, solved, uie, values, written

from uie_cli.planning.refinement import rounds
from uie_cli.results.finance.project import internal_rate
from uie_cli.results.metrics.totals import supplied_energy
from uie_cli.results.physics.power_flow import Grid, voltages

REFINED = ("voltage_drop", "weymouth", "min_ratio")


@pytest.mark.parametrize("names", FEATURES)
def test_by_hand(names):
    cost, case = FEATURES[names]
    found = solved(case, is_uncertain=names == "excess")["cost"].item()
    assert found == (pytest.approx(cost, rel=5e-3) if names.startswith(REFINED) else near(cost))


def test_a_loop_splits_its_flow_as_kirchhoff_says():
    result = solved(merged(LOOP, "networks: {n: {existing: [{capacity: 9}]}}"))
    assert values(result["sent_forward"] - result["sent_back"]) == near([3, 3, 6])


def test_an_ac_loop_agrees_with_its_true_flow():
    links = [{"from": start, "to": end, "resistance": 0.5, "reactance": 1.5} for start, end in ("ab", "bc", "ac")]
    ac = "networks: {n: {physics: ac, source: a, nominal_voltage: 20 kV, power_factor: 0.9, existing: [{capacity: 9}]}}"
    case = merged(LOOP, ac, at("networks.n.links", links))
    result = solved(case)
    assert values(result["true_flow"]) == pytest.approx([3, 3, 6], rel=0.02)
    # The two paths in parallel have two thirds of one line's impedance: (r P + x Q) / V^2.
    drop = 2 / 3 * (0.5 * 9 + 1.5 * 9 * np.tan(np.arccos(0.9))) / 400
    assert values(result["voltage"], region="c") == pytest.approx([1 - drop], abs=1e-3)
    assert result["voltage_error"] < 5e-4
    assert "linearised" in result["bound_for"].item()


def test_a_voltage_limit_holds_in_the_true_flow():
    result = solved(merged(AC_FEEDER, "networks: {n: {min_voltage: 0.96}}"))
    # At 0.96 the line delivers 0.96 x 0.04 / 0.05.
    assert values(result["imported"], imports="dear", region="b") == pytest.approx([1 - 0.768], abs=0.01)
    assert values(result["voltage"], region="b")[0] >= 0.96 - 1e-5


def test_a_design_that_breaks_a_true_limit_does_not_pass(here, monkeypatch):
    monkeypatch.setattr(rounds, "MOST_ROUNDS", 1)
    ran = uie("solve", written(here, feature("weymouth")[1]), "--out", "r.nc")
    assert (ran.exit_code, "NOT VALID" in ran.stdout, uie("verify", "r.nc").exit_code) == (1, True, 1)


def test_expected_energy_not_supplied():
    """One of two units is out 18 % of the time and misses 0.5 MW. Both are out 1 % of it, and miss 1.5 MW."""
    result = solved(feature("outages")[1])
    assert (*values(result["energy_not_supplied"]), *values(result["probability_left_out"])) == near((919.8, 0))


@pytest.mark.parametrize(("lost_load", "units"), [(1, 1), (2, 2)])
def test_a_higher_value_of_lost_load_buys_a_spare(lost_load, units):
    """One unit misses 876 MWh a year, and two miss 87.6. Each costs 1200."""
    buildable = "demand: {heat: 1}\ntechnologies: {boiler: {capex: 1200, lifetime: 1, max_capacity: 3}}"
    result = solved(merged(BOILERS, buildable, at("carriers.heat.lost_load", lost_load)))
    assert (result["capacity"].item(), result["cost"].item()) == near((units, 2076 if units == 1 else 2400 + 2 * 87.6))


def test_a_curve_that_is_not_convex_is_not_cut_short():
    """At three quarters it burns 1.5 / 0.3, more than the 4 on the line between half and full load."""
    result = solved(merged(feature("pieces")[1], "demand: {e: {hour: [1.5, 1.5]}}"))
    assert values(result["imported"]) == pytest.approx([5, 5], rel=0.01)
    assert result["curve_error"] <= 0.01


def test_the_finance_of_a_project():
    result = solved(
        """time: {steps: 1, years: {2020: 2}}
economics: {discount_rate: 0.1, capital: upfront, paid_at: end}
carriers: {e: {sale_price: 80}}
demand: {e: 1}
technologies: {t: {output: e, capex: 100, variable_om: 8, lifetime: 2}}""",
        "npv",
    )
    assert values(result["cash_flow"]) == near([-100, 72, 72])
    # 100 x^2 = 72 x + 72, with x = 1 + IRR
    assert result["irr"].item() == near((72 + (72**2 + 400 * 72) ** 0.5) / 200 - 1)
    assert (result["npv"].item(), -result["objective"].item()) == near((72 / 1.1 + 72 / 1.21 - 100,) * 2)
    assert result["payback"].item() == near(1 + (100 - 72 / 1.1) / (72 / 1.21))
    assert result["levelised_cost"].item() == near(8 + 100 / (1 / 1.1 + 1 / 1.21))


def test_npv_serves_demand_that_least_cost_would_shed():
    case = merged(feature("sold")[1], "carriers: {e: {lost_load: 2}}")
    assert [solved(case, goal)["imported"].item() for goal in ("cost", "npv")] == near([0, 3])


@pytest.mark.parametrize(
    ("flow", "words"), [([-1, -1], "never changes"), ([-100, 230, -132], "several"), ([-1, 1, -1], "no rate")]
)
def test_an_irr_that_does_not_exist(flow, words):
    rate, note = internal_rate(np.array(flow, dtype=float))
    assert np.isnan(rate) and words in note


def test_targets_and_savings_against_a_reference():
    case = merged(
        plant("capex: 15"),
        "imports: {grid: {co2: 1}}",
        "variants: {old: {technologies: {t: remove}}}\nreference: {variant: old}",
    )
    result = solved(merged(case, "limits: {below_reference: {co2: 25 %}}"))
    assert (result["cost"].item(), result["npv_over_reference"].item()) == near((15 + 30, -5))
    best = solved(case, "saving")
    assert best["saving"].item() == near((-0.5 + 1 + 1) / 3)


def test_a_limit_that_starts_later():
    case = """time: {steps: 1, years: [2020, 2021]}
carriers: {e: }
demand: {e: 4}
imports: {grid: {carrier: e, price: 1, co2: 1}, green: {carrier: e, price: 10}}
limits: {co2: {value: 1, starts: 2021}}"""
    assert values(solved(case)["annual_co2"]) == near([4, 1])


def test_a_store_across_years_starts_empty():
    case = merged(
        feature("year_start")[1],
        "storage: {s: {initial_level: remove}}",
        "imports: {grid: {price: {year: {2020: 100}}}}",
    )
    assert solved(case)["cost"].item() == near(100)


def test_identical_periods_give_the_design_of_one():
    case = merged(plant("capex: 30, unit_size: 1.5, lifetime: 20"), "economics: {discount_rate: 0.05}")
    one, many = solved(case), solved(merged(case, "time: {years: {from: 2020, to: 2030, step: 5}}"))
    assert values(many["capacity"]) == near(values(one["capacity"]) * 3)


def test_foresight_and_what_it_costs(here):
    """Seeing one year, 4 x 15 looks dearer than 4 x 10; over three years it is half the price."""
    case = merged(plant("capex: 15, lifetime: 9"), "time: {years: [2020, 2021, 2022]}", "economics: {capital: upfront}")
    file = written(here, case)
    short, longer = (answer("solve", file, "--foresight", years) for years in (1, 2))
    assert (short["cost"], short["foresight_objective"], short["bound"], longer["cost"]) == near((120, 60, 60, 60))
    assert (short["status"], longer["status"]) == ("feasible", "optimal")


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["round", "decompose"])
@pytest.mark.parametrize(
    "name", ["carry", "year_start", "presence", "catalogue", "idle", "pieces", "excess", "kirchhoff_if_built"]
)
def test_every_strategy_solves_the_features(name, strategy):
    cost, case = feature(name)
    outcome = run(case, is_uncertain=name == "excess", strategy=strategy, gap=1e-6)
    assert outcome.result["cost"].item() == pytest.approx(cost, rel=1e-5)


def test_values_that_follow_from_others():
    inputs = load("""units: {power: kW}
time: {steps: 4, step_hours: 6, seasons: {all: 365}, years: [2020, 2022, 2024]}
carriers: {electricity: , heat: , cooling: , gas: }
regions: {a: {x: 0, y: 0, space: {roof: 9}}, b: {x: 3, y: 4}}
demand: {gas: {value: 100, growth: 10 %}}
buildings:
  office: {floor_area: 1000, outdoor_temperature: {hour: [0, 10, 20, 30]}, heat_loss: 1, fresh_air: 0, occupancy: 0,
      equipment: 5}
imports:
  grid: {carrier: electricity, price: {clock: {22:00-08:00: 1, default: 4}}}
  main: {carrier: gas, price: {year: {2020: 8, 2024: 0}, shape: parabolic}}
technologies:
  pump: {input: electricity, output: {heat: {cop: {source: 0, sink: 40}}}, capex: {value: 100, learning: 0.5},
      lifetime: 1}
  chiller: {input: electricity, output: {cooling: {cop: {source: 6.85, sink: 34.85, carnot: 0.4, gives: cooling}}},
      capex: 1, lifetime: 1}
  pv: {output: electricity, panels: {irradiance: 500, efficiency: 0.2}, capex: 1, lifetime: 1}
networks: {n: {carrier: heat, links: all, detour: 1.2, capex: 1, lifetime: 1}}""").inputs
    assert values(inputs["demand"], carrier="gas", hour=0) == near([100, 121, 146.41])
    assert values(inputs["demand"], carrier="heat", year=2020) == near([15, 5, 0, 0])
    assert values(inputs["demand"], carrier="cooling", year=2020) == near([0, 0, 0, 9])
    assert values(inputs["import_price"], imports="grid", year=2020) == near([1, 3, 4, 3])
    assert values(inputs["import_price"], imports="main", hour=0) == near([8, 6, 0])
    assert values(inputs["capex"], asset="pump") == near([100, 25, 6.25])
    assert values(inputs["efficiency"], process="pump", carrier="heat") == near([8.77 - 6 + 1.168])
    assert values(inputs["efficiency"], process="chiller", carrier="cooling") == near([0.4 * 280 / 28])
    assert (*values(inputs["availability"], technology="pv"), *values(inputs["space_use"], asset="pv")) == near(
        (0.5, 5)
    )
    assert values(inputs["length"], asset="n", place="a -> b") == near([6])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("capex: 1, annual_cost: 1", "needs 'max_capacity'"),
        ("capex: 1, sizes: [1], unit_size: 1", "cannot stand beside 'sizes'"),
        ("capex: {size: {1: 2}}", "has no catalogue"),
        ("capex: 1, replaces: {x: 1}", "is no asset"),
        ("capex: 1, min_capacity: 3, max_capacity: 2", "cannot be reached"),
        ("capex: 1, availability: {clock: {08:00-12:00: 1}}", "leaves out 00:00"),
        ("capex: 1, availability: {clock: {08:00-12:00: 1, 11:00-08:00: 1}}", "overlaps"),
        ("capex: {value: 1, starts: 2020}", "only a yearly limit"),
    ],
)
def test_keys_that_do_not_fit(keys, words):
    assert any(words in str(found) for found in errors(plant(keys)))


PIPE = """regions: [x, y]
imports: {main: {carrier: gas, price: 0, regions: [x]}}
networks:
  n: {carrier: gas, source: x, existing: [{capacity: 9}], physics: gas, min_pressure: 80, max_pressure: 200,
      links: [{from: x, to: y, pipe_factor: 2}]}
carriers: {e: {lost_load: 100}, gas: }
demand: {e: {region: {x: 3, y: 0}}, gas: 1}
technologies: {a: {regions: [x]}, b: {regions: [x]}}
"""


@pytest.mark.slow
@pytest.mark.parametrize("rest", ["carriers: {e: {lost_load: 100}}\ndemand: {e: 3}\n", PIPE])
def test_outage_probabilities_that_never_settle_prove_nothing(rest):
    """Two of b cost 40,000 + 0.095 x 100,000 + 0.0025 x 300,000. One of each is never met, but costs 1,250 less.

    With the pipe, some demand must be met, and so the last term of both units failing is not run.
    """
    case = """time: {steps: 1, seasons: {s: 1000}}
technologies:
  a: {output: e, unit_size: 1, capex: 14000, lifetime: 1, outage_rate: 0.05, max_capacity: 6}
  b: {output: e, unit_size: 2, capex: 10000, lifetime: 1, outage_rate: 0.05, max_capacity: 6}"""
    found = run(merged(case, rest))
    assert (found.status, found.bound, found.value) == ("feasible", -np.inf, near(49500 if rest is PIPE else 50250))


def test_an_idle_grid_has_a_true_flow():
    ends, impedance = (np.array([0, 0, 1]), np.array([1, 2, 2])), np.array([2 + 5j, 1 + 4j, 1 + 2j]) * 1e-5
    loads = np.random.default_rng(0).normal(0, 1e-7, (3, 50)) + 0j
    is_source = np.array([True, False, False])
    grid = Grid(*ends, impedance, np.ones(3), np.full(3, 5e-5), 1.0 * is_source, is_source)
    assert abs(voltages(grid, loads)).ravel() == near([1] * 150)


def test_a_tanks_supply_counts_for_the_carrier_that_it_holds():
    supplied = supplied_energy(solved(FEATURES["carrier_in"][1]))
    assert (supplied["heat", "s"], supplied["cold", "s"]) == near((4, 4))
