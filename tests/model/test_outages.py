"""Several failures at once, outages that end, and blackouts, against enumeration and hand calculation."""

import itertools
import math

import pytest
from helpers import FAULTS, at, errors, keys_at, load, merged, near, solved, written

from uie_cli import api


def text(name):
    return (FAULTS / "grids" / f"{name}.yaml").read_text()


def unserved(load, *parts):
    """Return the expected MWh a year for parts of (units, size, rate), over all their states."""
    states = itertools.product(*([(size, 1 - rate), (0, rate)] for count, size, rate in parts for _ in range(count)))
    return 8760 * sum(
        math.prod(p for _, p in state) * max(0, load - sum(size for size, _ in state)) for state in states
    )


@pytest.mark.parametrize(("lost_load", "units"), [(1000, 8), (3000, 9)])
def test_a_limit_on_unserved_energy_holds_over_all_states(lost_load, units):
    """Eight units are the fewest within the limit. A ninth costs 14,444 a year, and saves 6.2 MWh of lost load."""
    missed = {count: unserved(10, (count, 2, 0.05)) for count in range(5, 11)}
    costs = {count: 14_444 * count + (lost_load - 30 / 0.9) * own for count, own in missed.items() if own <= 20}
    assert min(costs, key=costs.get) == units
    result = solved(merged(text("spare_unit"), at("carriers.heat.lost_load", lost_load)))
    assert result["capacity"].item() == near(2 * units)
    expected = unserved(10, (units, 2, 0.05))
    assert result["energy_not_supplied"].sel(carrier="heat").item() == pytest.approx(expected, abs=0.01)


MIXED = """
time: {steps: 1, step_hours: 8760}
carriers: {heat: {lost_load: 1000}}
demand: {heat: 6}
imports: {main: {carrier: heat, price: 1, max: 2, outage_rate: 0.02}}
technologies:
  small: {output: heat, unit_size: 1, existing: [{capacity: 4}], outage_rate: 0.1}
  large: {output: heat, existing: [{capacity: 3}], outage_rate: 0.2}
"""


def test_failures_of_different_things_count_together():
    expected = unserved(6, (1, 2, 0.02), (4, 1, 0.1), (1, 3, 0.2))
    assert solved(MIXED)["energy_not_supplied"].item() == pytest.approx(expected, rel=1e-5)


def test_what_is_left_out_counts_against_the_limit(monkeypatch):
    change = """limits: {unserved: {heat: 900 MWh}}
carriers: {heat: {lost_load: 40}}
technologies: {boiler: {capex: 2000}}"""
    case = merged(text("spare_unit"), change)
    monkeypatch.setattr("uie_cli.case.seasons.outages.MOST_STATES", 3)
    result = solved(case)
    units = round(result["capacity"].item() / 2)
    left_out = 1 - sum(math.comb(units, k) * 0.05**k * 0.95 ** (units - k) for k in range(3))
    assert result["unserved_reserve"].sel(carrier="heat").item() == near(87_600 * left_out)
    assert unserved(10, (units, 2, 0.05)) <= 900


@pytest.mark.parametrize(
    ("name", "warning"),
    [("backup_battery", "has no duration"), ("export_during_grid_outage", "goes on while grid is out")],
)
def test_what_is_left_unsaid_gets_a_warning(name, warning):
    assert any(warning in str(found) for found in load(text(name)).warnings)


@pytest.mark.parametrize(("hours", "share"), [(4, 0), (48, 0), (64, 0.25)])
def test_a_store_bridges_an_outage_with_what_it_holds(hours, share):
    result = solved(merged(text("backup_battery"), at("imports.grid.outage_duration", hours)))
    assert result["energy_not_supplied"].item() == near(8.76 * share)
    assert result["cost"].item() == near(8760 * 100 + 8.76 * share * 9900)


def test_an_export_fails_with_its_connection():
    case = merged(text("export_during_grid_outage"), "exports: {feed: {connection: grid}}")
    assert solved(case)["cost"].item() == near(-788_400)


DARK = """
time: {seasons: {day: 365}, steps: 4, step_hours: 6}
carriers: {power: , oil: }
demand: {power: {hour: [2, 4, 8, 2]}}
imports: {grid: {carrier: power, price: 1}, tank: {carrier: oil, price: 9}}
technologies: {engine: {input: oil, output: {power: 0.5}, capex: 1, lifetime: 1}}
storage: {battery: {carrier: power, capex: 0.1, energy_capex: 5, lifetime: 1, discharge_efficiency: 0.8}}
blackout: {hours: 12, critical_load: {power: 50 %}, starts: [18], fuel: {tank: 48}}
"""


@pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")
@pytest.mark.parametrize(("starts", "energy"), [("[6]", (36 - 24) / 0.8), ("[18]", 0), ("worst", (36 - 24) / 0.8)])
def test_a_blackout_is_ridden_through_on_the_fuel_and_the_battery(starts, energy, tmp_path):
    result = api.solve(written(tmp_path, merged(DARK, at("blackout.starts", starts))), gap=0)
    assert result["energy_capacity"].item() == near(energy)
    assert api.verify(result) == []


@pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")
def test_the_share_of_starts_that_are_survived(tmp_path):
    """An engine of 4 MW has fuel for 24 MWh. The steps need 6, 12, 24 and 6."""
    case = merged(DARK, "technologies: {engine: {capex: remove, lifetime: remove, existing: [{capacity: 4}]}}")
    assert api.solve(written(tmp_path, case), gap=0)["survival"].values == near([1, 0.5, 0.25])


@pytest.mark.parametrize(
    ("change", "problem"),
    [("starts: [24]", "is in none of the steps"), ("fuel: {tank: remove, barrel: 1}", "is not one of the imports")],
)
def test_a_bad_blackout_is_refused(change, problem):
    assert any(problem in str(found) for found in errors(merged(DARK, keys_at("blackout", change))))


@pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")
def test_the_price_of_demand_includes_the_generator_that_it_calls_for(tmp_path):
    """A MW more in the first step needs half a MW of engine, at 4380 a year for each. That is 0.5 for each MWh."""
    case = """time: {seasons: {day: 365}, steps: 2, step_hours: 12}
carriers: {power: }
demand: {power: 2}
imports: {grid: {carrier: power, price: 1}}
technologies: {engine: {output: power, capex: 4380, lifetime: 1, variable_om: 9}}
blackout: {hours: 12, critical_load: {power: 50 %}, starts: [0]}
"""
    assert api.solve(written(tmp_path, case), gap=0)["marginal_price"].values.ravel() == near([1.5, 1])
