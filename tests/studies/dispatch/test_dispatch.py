"""Rolling windows on cases that are small enough to work out by hand."""

import json

import pytest
from helpers import answer, at, keys_at, merged, near, uie, values, written

from uie_cli import api
from uie_cli.report.page import content

pytestmark = pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")
BATTERY = """time: {steps: 4}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: {hour: [1, 2, 4, 9]}}}
storage: {s: {carrier: e, duration: 1, existing: [{capacity: 1}], variable_om: 1.5}}
"""
"""Without the store it costs 16. A cycle of the store costs 1.5, so foresight saves 9 - 1 - 1.5."""
ENGINE = """time: {steps: 6}
carriers: {e: {dump: true}}
demand: {e: 1}
imports: {grid: {carrier: e}}
technologies: {engine: {output: e, unit_size: 1, existing: [{capacity: 1}], min_load: 1, variable_om: 3}}
"""
SIZED = """time: {steps: 2, years: [2025]}
carriers: {e: }
demand: {e: {hour: [1, 2]}}
imports: {grid: {carrier: e, price: 10}}
technologies: {t: {output: e, capex: 30, lifetime: 10, variable_om: 1}}
"""


def run(folder, case, horizon, step=None, **options):
    result = api.dispatch(written(folder, case), horizon=horizon, step=step or horizon, **options)
    assert api.verify(result) == []
    return result


def hourly_prices(prices):
    return at("imports.grid.price.hour", prices)


def engine(prices, rule):
    return merged(ENGINE, hourly_prices(prices), keys_at("technologies.engine", rule))


def reasons(folder, case, horizon, **options):
    with pytest.raises(api.NoDesign) as caught:
        run(folder, case, horizon, **options)
    assert caught.value.status == "infeasible"
    return " ".join(caught.value.reasons)


@pytest.mark.parametrize(
    ("horizon", "step", "cost", "levels"),
    [
        (1, 1, 16, [0, 0, 0, 0]),
        (2, 2, 16 - (9 - 4 - 1.5), [0, 0, 1, 0]),
        (3, 1, 16 - (9 - 1 - 1.5), [1, 1, 1, 0]),  # charged for the third hour, and then kept for the fourth
    ],
)
def test_a_short_view_costs_what_it_cannot_see(here, horizon, step, cost, levels):
    result = run(here, BATTERY, horizon, step)
    assert values(result["level"]) == near(levels)
    assert [result[name].item() for name in ("cost", "foresight_cost", "extra_cost")] == near([cost, 9.5, cost - 9.5])
    assert (result["status"].item(), result["bound"].item()) == ("feasible", -float("inf"))


def test_the_cycle_starts_as_the_plan_ends_and_closes_there(here):
    """Foresight fills the store in the last hour for the first. So the last window must, for no gain."""
    result = run(here, merged(BATTERY, hourly_prices([9, 2, 2, 1])), 1)
    assert values(result["level"]) == near([0, 0, 0, 1])
    assert (result["cost"].item(), result["reopened_hours"].item()) == near((0 + 1.5 + 2 + 2 + 2, 0))


def test_a_last_window_that_cannot_close_the_cycle_starts_earlier(here):
    """The store takes two hours to fill, so the last hour alone is too short."""
    case = merged(BATTERY, hourly_prices([9, 9, 1, 1]), "storage: {s: {duration: 2}}")
    result = run(here, case, 1)
    assert values(result["level"]) == near([1, 0, 1, 2])
    assert (result["reopened_hours"].item(), result["windows"].item()) == (2, 3)
    assert "up to 2 hours were planned as one window" in " ".join(content(result)["designs"][0]["lines"])


def test_a_running_unit_pays_no_new_start_at_a_seam(here):
    """It starts for the second hour. From then on it gains 1 an hour, which would not pay for another start."""
    result = run(here, engine([0, 9, 4, 4, 4, 0], "start_cost: 2.5"), 1)
    assert values(result["running_units"]) == [0, 1, 1, 1, 1, 0]
    assert result["cost"].item() == near(2.5 + 4 * 3)


@pytest.mark.parametrize(
    ("prices", "rule", "running"),
    [
        ([0, 9, 2, 2, 2, 0], "min_up: 3", [0, 1, 1, 1, 0, 0]),
        ([0, 4, 0, 4, 4, 0], "min_down: 3", [0, 0, 0, 1, 1, 0]),  # the plan's last stop, in the sixth hour, counts too
        ([0, 9, 2, 2, 9, 0], "stop_cost: 1.5", [0, 1, 1, 1, 1, 0]),
        ([0, 4, 0, 0, 9, 0], "max_starts: 1", [0, 0, 0, 0, 1, 0]),
    ],
)
def test_the_rules_on_starts_and_stops_cross_the_seams(here, prices, rule, running):
    assert values(run(here, engine(prices, rule), 1)["running_units"]) == running


def test_a_ramp_starts_from_the_last_output(here):
    case = engine([0, 9, 9, 9, 0, 0], "ramp: 0.4, unit_size: remove, min_load: remove")
    assert values(run(here, case, 1)["output"]) == near([0, 0.4, 0.8, 1, 0.6, 0.2])


@pytest.mark.parametrize("charge", ["", "annual_cost: 1, max_capacity: 9, capex: 1, lifetime: 1"])
def test_a_unit_that_must_run_with_no_demand_is_named(here, charge):
    case = merged(engine([0, 4, 4, 0, 0, 0], "min_up: 2"), keys_at("technologies.engine", charge))
    result = run(here, merged(case, "carriers: {e: {dump: remove}}", "demand: {e: {hour: [1, 1, 0.25, 1, 1, 1]}}"), 1)
    assert not result["running_units"].any()
    text = result["missed_note"].item()
    assert "e in site has a surplus of up to 0.75 MW in 1 step from hour 2 (day 1)." in text


LOAD = """time: {steps: 4, step_hours: 6}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: {hour: [1, 9, 5, 2]}}}
"""


def test_demand_that_is_put_off_is_served_in_a_later_window(here):
    """The plan ends with a step's load overdue, to serve it in the cheap first step. A short view never catches up."""
    case = merged(
        LOAD, hourly_prices([1, 9, 5, 3]), "flexible: {shift: {carrier: e, share: 0.5, hours: 6, price: 0.5}}"
    )
    result = run(here, case, 6)
    assert values(result["level"]) == near([-3, -3, -3, -3])
    assert result["cost"].item() == near(6 * (1 + 9 + 5 + 3))


def test_a_fleet_keeps_its_charge_across_the_seams(here):
    """The van needs 9 by 18:00 and can take 6 in a step. Seeing two steps, it misses the cheap first one."""
    van = "fleets: {van: {carrier: e, vehicles: 1, plugged_in: 00:00-18:00, energy: 9, charger: 1, efficiency: 1}}"
    case = merged(LOAD, van)
    result = run(here, case, 12, 6)
    assert values(result["fleet_charging"]) == near([0, 0.5, 1, 0])
    assert result["extra_cost"].item() == near((3 * 9 + 6 * 5) - (6 * 1 + 3 * 5))
    assert "seasonal_stores" not in result


def test_the_peak_so_far_is_free_to_use(here):
    """Foresight shaves the second hour to 2. The short view has an empty store then, and so reaches a peak of 3.

    Later it buys 3 again, where a forgotten peak would have it run the generator.
    """
    case = """time: {steps: 4}
carriers: {e: }
demand: {e: {hour: [1, 3, 3, 2]}}
imports: {grid: {carrier: e, price: 1, peak_price: 100}}
technologies: {generator: {output: e, existing: [{capacity: 1}], variable_om: 5, availability: {hour: [0, 0, 1, 0]}}}
storage: {s: {carrier: e, duration: 1, existing: [{capacity: 1}], variable_om: 0.1}}
"""
    result = run(here, case, 1)
    assert values(result["imported"]) == near([1, 3, 3, 2])
    assert (result["cost"].item(), result["foresight_cost"].item()) == near((309, 200 + 8 + 5 + 0.1))


def test_a_peak_that_pays_over_the_year_is_not_shunned_by_a_window(here):
    """In one hour the grid saves 4, less than its peak charge. In four it saves 16."""
    case = """time: {steps: 4}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 1, peak_price: 10}, other: {carrier: e, price: 5}}
"""
    assert run(here, case, 1)["cost"].item() == near(14)


@pytest.mark.parametrize(
    ("key", "limit"), [("co2: 1", "limits: {co2: 2}"), ("co2: 1", "limits: {total_co2: 2}"), ("max_energy: 2", "")]
)
def test_a_limit_on_the_year_is_kept_for_the_hours_that_need_it(here, key, limit):
    site = """time: {steps: 4}
carriers: {e: }
demand: {e: 1}
imports: {coal: {carrier: e, price: 1}, clean: {carrier: e, price: {hour: [2, 2, 8, 9]}}}"""
    case = merged(site, keys_at("imports.coal", key), limit)
    assert values(run(here, case, 1)["imported"], imports="coal") == near([0, 0, 1, 1])


def test_what_a_window_overdraws_of_a_limit_is_saved_later(here):
    """Foresight stores for the second hour and burns its coal in the last two. The short view must burn some early."""
    case = """time: {steps: 4}
carriers: {e: }
demand: {e: 1}
imports:
  coal: {carrier: e, price: 1, max_energy: 2}
  clean: {carrier: e, price: {hour: [2, 2, 8, 9]}, max: {hour: [2, 0, 1, 1]}}
storage: {s: {carrier: e, duration: 1, existing: [{capacity: 1}], variable_om: 0.1}}
"""
    result = run(here, case, 1)
    assert values(result["imported"], imports="coal") == near([0, 1, 0, 1])
    assert (result["cost"].item(), result["foresight_cost"].item()) == near((2 + 1 + 8 + 1, 4 + 0.1 + 2))


PIT = """time: {steps: 4, step_hours: 2190}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: {hour: [1, 2, 3, 9]}}}
storage: {pit: {carrier: e, duration: 2190, capex: 1, lifetime: 1, max_capacity: 1, variable_om: 1.5}}
"""


def test_a_seasonal_store_follows_the_levels_of_the_design(here):
    """In the other year the second quarter is the cheapest, but the design filled its store in the first."""
    design = api.solve(written(here, PIT))
    result = run(here, merged(PIT, hourly_prices([2, 1, 3, 9])), 2190, design=design)
    assert values(result["level"]) == near([2190, 2190, 2190, 0])
    assert result["extra_cost"].item() == near(2190 * (2 - 1))
    assert (result["seasonal_stores"].item(), result["seasonal_levels"].item()) == ("pit", "the design")


def test_without_the_levels_of_a_design_it_follows_the_plan(here):
    case = merged(PIT, "storage: {pit: {capex: remove, lifetime: remove, existing: [{capacity: 1}]}}")
    result = run(here, case, 2190)
    assert values(result["level"]) == near([2190, 2190, 2190, 0])
    assert result["seasonal_levels"].item() == "the year's plan"


def test_no_demand_is_shed_to_keep_a_seasonal_level(here):
    """The grid fails in the third quarter of the other year, when the design's store was to stay full."""
    design = api.solve(written(here, PIT))
    case = merged(PIT, "carriers: {e: {lost_load: 100}}", "imports: {grid: {max: {hour: [2, 2, 0, 2]}}}")
    result = run(here, case, 2190, design=design)
    assert values(result["level"]) == near([2190, 2190, 0, 0])
    assert not result["unserved"].any()


def test_a_plan_on_forecast_prices_is_paid_at_the_true_ones(here):
    """The forecast has the dear hour third, where the true price is 4."""
    case = merged(BATTERY, "variants: {guess: {imports: {grid: {price: {hour: [1, 2, 9, 4]}}}}}")
    result = run(here, case, 4, 1, forecast="guess")
    assert values(result["discharge"]) == near([0, 0, 1, 0])
    assert (result["cost"].item(), result["foresight_cost"].item()) == near((16 - (4 - 1 - 1.5), 9.5))


@pytest.mark.parametrize(("most", "running", "changed"), [(1, 0, 0), (0.5, 1, 1)])
def test_units_stay_as_planned_unless_the_true_demand_needs_others(here, most, running, changed):
    """Nothing was forecast for the second hour. The engine would serve it for 3, but the grid does for 9 if it can."""
    guess = "variants: {guess: {demand: {e: {hour: [1, 0, 1, 1, 1, 1]}}}}"
    case = merged(engine([9, 9, 9, 9, 9, 9], "start_cost: 0.1"), at("imports.grid.max.sum", [most]), guess)
    result = run(here, case, 2, forecast="guess")
    assert values(result["running_units"]) == [1, running, 1, 1, 1, 1]
    assert result["recommitted_windows"].item() == changed


def test_the_plan_on_a_forecast_keeps_a_limit_that_follows_from_the_reference(here):
    """Half of the reference's 4 t may be emitted. The forecast has the first two hours as the dearest without coal."""
    case = """time: {steps: 4}
carriers: {e: }
demand: {e: 1}
imports: {coal: {carrier: e, price: 1, co2: 1}, clean: {carrier: e, price: {hour: [2, 2, 8, 9]}}}
variants: {plain: {imports: {clean: remove}}, guess: {imports: {clean: {price: {hour: [9, 8, 2, 2]}}}}}
reference: {variant: plain}
limits: {below_reference: {co2: 0.5}}
"""
    result = run(here, case, 1, forecast="guess")
    assert (values(result["imported"], imports="coal"), result["reopened_hours"].item()) == (near([1, 1, 0, 0]), 0)


def test_a_forecast_that_cannot_be_served_does_not_stop_the_run(here):
    case = merged(BATTERY, "imports: {grid: {max: 1}}", "variants: {guess: {demand: {e: {hour: [1, 1, 5, 1]}}}}")
    assert run(here, case, 2, 1, forecast="guess")["cost"].item() == near(16)


DATED = merged(BATTERY, "time: {start: '2025-03-01 22:00'}")


def test_a_window_that_the_short_view_cannot_serve_is_named_and_planned_earlier(here):
    """The grid is weak in the third hour, which the first window does not see. The store then has to give 0.75."""
    case = written(here, merged(DATED, "imports: {grid: {max: {hour: [2, 2, 0.25, 2]}}}"))
    found = answer("dispatch", case, "--horizon", 2)
    *of_the_input, warning = found["warnings"]
    assert "1 window could not be served. In the window from 2025-03-02 00:00: e in site is short by up to" in warning
    assert "0.75 MW in 1 step from 2025-03-02 00:00." in warning
    assert (found["missed_windows"], found["reopened_hours"]) == (1, 4)
    assert found["cost"] == near(2 + 2 + 0.25 * 4 + 0.75 * 9 + 1.5)
    shed = answer("dispatch", case, "--horizon", 2, "--set", "carriers.e.lost_load=100")
    assert (shed["unserved"], shed["warnings"]) == ({"e": near(0.75)}, of_the_input)


def test_what_foresight_cannot_serve_either_is_named(here):
    ran = uie(
        "dispatch",
        written(here, merged(DATED, "demand: {e: {hour: [1, 1, 1, 4]}}", "imports: {grid: {max: 2}}")),
        "--json",
    )
    assert (ran.exit_code, json.loads(ran.stdout)["status"]) == (3, "infeasible")
    assert "Even with perfect foresight" in ran.stderr
    assert "e in site is short by up to 1 MW in 1 step from 2025-03-02 01:00." in ran.stderr


def test_a_limit_that_the_design_cannot_keep_is_named(here):
    assert "co2" in reasons(here, merged(BATTERY, "carriers: {e: {co2: 1}}", "limits: {co2: 3}"), 2)


def test_a_design_runs_in_another_year(here):
    design = api.solve(written(here, SIZED))
    result = run(here, merged(SIZED, "time: {years: [2031]}", "demand: {e: {hour: [3, 1]}}"), 1, design=design)
    assert values(result["capacity"], year=2031) == near([2])
    assert result["cost"].item() == near(2 * 3 + 3 + 10)


def test_of_a_pathway_what_stands_in_the_year_is_run(here):
    pathway = "time: {years: {2025: 5, 2030: 5, 2035: 5}}\ndemand: {e: {year: {2025: 1, 2030: 3, 2035: 2}}}"
    design = api.solve(written(here, merged(SIZED, pathway)))
    for year, capacity in ((2031, 3), (2036, 2)):
        assert run(here, merged(SIZED, at("time.years", [year])), 1, design=design)["capacity"].item() == near(capacity)
    with pytest.raises(api.InputError, match="is a pathway from 2025 to 2039, but the case is for 2050"):
        run(here, merged(SIZED, "time: {years: [2050]}"), 1, design=design)


@pytest.mark.parametrize("rule", ["lead_time: 5", "max_build: 1", "last_year: 2030"])
def test_rules_on_building_do_not_apply_to_what_stands(here, rule):
    """By 2035 there are 2 MW under each rule. They cost 3 a year each, and 1 for each of 3 MWh."""
    case = merged(SIZED, "technologies: {t: {lifetime: 30, capex: 90}}", keys_at("technologies.t", rule))
    design = api.solve(written(here, merged(case, "time: {years: [2025, 2030, 2035]}")))
    assert run(here, merged(case, "time: {years: [2035]}"), 1, design=design)["cost"].item() == near(2 * 3 + 3)


def test_a_design_made_for_another_objective_is_named(here):
    design = api.solve(written(here, SIZED), minimize="bill")
    with pytest.warns(api.CaseWarning, match="is cost, .* made for the least bill. Add --minimize bill"):
        run(here, SIZED, 1, design=design)


def test_a_dispatch_is_within_no_gap_of_a_solve(here):
    api.solve(written(here, BATTERY), out="best.nc")
    run(here, BATTERY, 1, out="short.nc")
    assert answer("compare", "best.nc", "short.nc")["within_gaps"] is False


def test_each_season_of_each_year_is_a_cycle_of_its_own(here):
    result = run(here, merged(BATTERY, "time: {seasons: {a: 2, b: 3}, years: {2030: 1, 2031: 1}}"), 2)
    assert (result["cost"].item(), result["windows"].item()) == near((2 * 5 * 12.5, 8))


def test_another_objective_is_minimised_in_each_window(here):
    case = merged("imports: {coal: {carrier: e, price: 0.5, co2: 1}}", BATTERY)
    result = run(here, case, 2, minimize="co2")
    assert (result["co2"].item(), result["cost"].item(), result["extra_cost"].item()) == near((0, 12.5, 3))


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ("", {"horizon": 2, "step": 3}, "more than the horizon"),
        ("", {"horizon": 1.5}, "no whole number of the case's steps"),
        ("", {"step": 0}, "cannot be 0"),
        ("", {"forecast": "guess"}, "neither a variant of the case nor a file"),
        ("variants: {guess: {storage: {s: remove}}}", {"forecast": "guess"}, "differs from the case in: asset"),
        ("variants: {v: {imports: {grid: {peak_price: 1}}}}", {"forecast": "v"}, "in: peak_price. A forecast may"),
        ("variants: {v: {storage: {s: {outage_rate: 0.1}}}}", {"variant": "v"}, "an outage has no date"),
    ],
)
def test_what_cannot_be_run_soundly_is_refused(here, change, options, words):
    with pytest.raises(api.InputError, match=words):
        api.dispatch(written(here, merged(BATTERY, change)), **options)


def test_a_run_that_is_out_of_time_gives_no_result(here):
    ran = uie("dispatch", written(here, BATTERY), "--time-limit", 1e-6)
    assert (ran.exit_code, list(here.glob("*.nc"))) == (4, [])


def test_from_the_command_to_the_report_and_the_tables(here):
    found = answer("dispatch", written(here, BATTERY), "--horizon", 2, "--out", "run.nc")
    assert [found[name] for name in ("status", "bound", "gap", "windows")] == ["feasible", None, None, 2]
    assert [found[name] for name in ("cost", "extra_cost", "foresight_bound")] == near([12.5, 3, 9.5])
    assert "Extra cost against perfect foresight: 3" in uie("show", "run.nc").stdout
    assert uie("verify", "run.nc").exit_code == uie("export", "run.nc", "--out", "tables").exit_code == 0
    assert "extra_cost,3" in (here / "tables" / "summary.csv").read_text()
    table = content(api.open_result("run.nc"))["designs"][0]["blocks"][0]["table"]
    assert table["rows"][-1] == ["Total", "12.5", "9.5", "3"]
    assert uie("dispatch", "case.yaml", "--design", "run.nc", "--out", "run.nc").exit_code == 2
