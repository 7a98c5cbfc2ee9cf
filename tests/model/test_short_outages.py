"""Fleets and flexible demand in outages that end, and the starts and survival of blackouts, worked out by hand."""

import pytest
from helpers import at, errors, keys_at, load, merged, near, solved, written

from uie_cli import api
from uie_cli.results.dataset.corrections import corrections_since
from uie_cli.results.metrics.self_supply import self_supply

VANS = """
time: {seasons: {all: 365}, steps: 6, step_hours: 4}
units: {power: kW}
carriers: {e: {lost_load: 5}}
imports: {grid: {carrier: e, price: 0.1, outage_rate: 1 %}}
fleets: {vans: {carrier: e, vehicles: 1, plugged_in: 20:00-08:00, energy: 20, charger: 2.5}}
"""


@pytest.mark.parametrize(
    ("hours", "battery", "lost_in_each"),
    [(2, 20, []), (8, 20, [10, 10]), (72, 60, [10, 10, 20, 20, 20, 20])],
)
def test_a_fleet_loses_only_the_trips_that_it_cannot_charge_for(hours, battery, lost_in_each):
    """Two of the night's three steps fill the van, so it loses 10 kWh to each of the outages that take two of them.

    A battery of 60 kWh holds 40 after the trip. Three days of outage then cost a trip, or half of one from the night.
    """
    result = solved(merged(VANS, at("imports.grid.outage_duration", hours), at("fleets.vans.battery", battery)))
    outages_from_each_step = 365 * 0.01 * 4 / hours
    lost = outages_from_each_step * sum(lost_in_each)
    assert result["energy_not_supplied"].item() == near(lost)
    assert result["cost"].item() == near(0.1 * (7300 - lost) + 5 * lost)


def test_flexible_demand_waits_for_the_end_of_an_outage():
    """Half of the load can wait for the four hours, and is bought afterwards."""
    result = solved("""
time: {seasons: {all: 365}, steps: 6, step_hours: 4}
carriers: {e: {lost_load: 100}}
demand: {e: 1}
imports: {grid: {carrier: e, price: 1, outage_rate: 1 %, outage_duration: 4}}
flexible: {laundry: {carrier: e, share: 50 %, hours: 8}}
""")
    assert result["cost"].item() == near(8760 * (0.995 + 0.005 * 100))


SITE = """
time: {seasons: {winter: 182.5, summer: 182.5}, steps: 12, step_hours: 2, years: {2025: 1, 2026: 1}}
regions: [a, b]
carriers: {e: , oil: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 1}}
technologies: {engine: {output: e, capex: 1, lifetime: 1, variable_om: 9}}
blackout: {hours: 2, critical_load: {e: 1}}
"""


def peak(**loads):
    return {"hour": [loads.get(f"at{step}", 1) for step in range(12)]}


@pytest.mark.parametrize(
    ("demand", "hours"),
    [
        ({"season": {"winter": peak(at9=3, at11=2), "summer": peak(at11=2.2)}}, 2),
        ({"year": {2025: peak(at9=3, at11=2), 2026: peak(at11=2.2)}}, 2),
        ({"region": {"a": peak(at9=3), "b": peak(at11=9)}}, 2),
        (peak(at9=3, at8=0, at10=0, at11=2, at0=2, at6=2, at7=2), 4),
    ],
    ids=["season", "year", "region", "a short peak"],
)
def test_the_worst_starts_meet_every_peak(demand, hours):
    inputs = load(merged(SITE, at("demand.e", demand), at("blackout.hours", hours))).inputs
    assert 9 in inputs["start"].values[:, None] + inputs["dark"].values


@pytest.mark.parametrize("critical", ["{e: remove, oil: 60 %}", "{e: 0}"])
def test_a_critical_load_of_nothing_is_refused(critical):
    (error,) = errors(merged(SITE, at("blackout.critical_load", critical)))
    assert "is nothing in every step" in str(error)


def test_survival_is_that_of_a_battery_kept_full(tmp_path):
    """It holds 12 hours of the load. Only giving 8 of them in the evening pays, and it is filled again at 00:00."""
    case = """
time: {seasons: {all: 365}, steps: 6, step_hours: 4}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: {hour: [1, 1, 1, 1, 2, 1.5]}}}
storage: {battery: {carrier: e, duration: 4, existing: [{capacity: 3}]}}
blackout: {hours: 8, critical_load: {e: 1}, starts: [12]}
reference: {variant: as it is}
variants: {as it is: {blackout: remove}}
"""
    result = api.solve(written(tmp_path, case), gap=0)
    assert result["level"].values.ravel() == pytest.approx([12, 12, 12, 12, 8, 4], abs=1e-4)
    assert result["survival"].values == near([1, 5 / 6, 4 / 6])
    assert api.verify(result) == []


def test_no_fuel_is_held_back_for_a_step_in_which_it_goes_further(tmp_path):
    """The fuel serves the first step, in which it is worth a tenth. From there, the blackout is survived for a step."""
    case = """
time: {seasons: {all: 365}, steps: 2, step_hours: 12}
carriers: {e: , oil: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 1}, tank: {carrier: oil, price: 9}}
technologies: {engine: {input: oil, output: {e: {hour: [0.1, 1]}}, existing: [{capacity: 1}]}}
blackout: {hours: 12, critical_load: {e: 1}, starts: [0], fuel: {tank: 120}}
"""
    assert api.solve(written(tmp_path, case), gap=0)["survival"].values == near([1, 0])


def test_what_a_tank_gives_in_an_outage_is_made_from_fuel(tmp_path):
    """The boiler is out for 5 % of the year. The tank serves those hours, and loses a fifth of what it takes in."""
    case = """
time: {seasons: {all: 365}, steps: 6, step_hours: 4}
units: {power: kW, co2: kg}
carriers: {heat: {lost_load: 1}, gas: {co2: 0.2}}
demand: {heat: 100}
imports: {main: {carrier: gas, price: 0.05}}
technologies: {boiler: {input: gas, output: heat, existing: [{capacity: 200}], outage_rate: 5 %, outage_duration: 4}}
storage: {tank: {carrier: heat, duration: 5, discharge_efficiency: 0.8, existing: [{capacity: 100}]}}
"""
    result = api.solve(written(tmp_path, case), gap=0)
    gas = 876_000 * (0.95 + 0.05 / 0.8)
    assert (result["cost"].item(), result["co2"].item()) == near((0.05 * gas, 0.2 * gas))
    assert api.verify(result) == []
    assert "refilling" in [rule.name for rule in corrections_since(result.assign_attrs(corrections=""))]


def test_a_battery_that_bridges_outages_adds_nothing_to_self_sufficiency():
    result = solved("""
time: {seasons: {all: 365}, steps: 6, step_hours: 4}
carriers: {e: {lost_load: 5}}
demand: {e: 10}
imports: {grid: {carrier: e, price: 0.2, outage_rate: 20 %, outage_duration: 4}}
technologies: {pv: {output: e, existing: [{capacity: 2}]}}
storage: {battery: {carrier: e, duration: 4, existing: [{capacity: 10}]}}
""")
    assert self_supply(result)["e"]["self_sufficiency"] == near(0.2)


LINE = """
time: {seasons: {all: 4380}, steps: 2}
regions: [a, b]
carriers: {e: {lost_load: 10}}
demand: {e: {region: {a: 0, b: 1}}}
imports: {grid: {carrier: e, price: 1, regions: [a]}}
networks: {line: {carrier: e, existing: [{capacity: 5}], links: [{from: a, to: b, length: 1}]}}
"""


@pytest.mark.parametrize("loss", ["fixed_loss: 0.5", "capacity_loss: 0.1"])
def test_a_failed_link_loses_nothing(tmp_path, loss):
    case = merged(LINE, "networks: {line: {outage_rate: 10 %}}", keys_at("networks.line", loss))
    result = api.solve(written(tmp_path, case), gap=0)
    assert result["cost"].item() == near(8760 * (0.9 * 1.5 + 0.1 * 10))
    assert api.verify(result) == []


def test_a_blackout_refuses_a_standing_loss_only_above_0():
    case = merged(LINE, "blackout: {hours: 1, critical_load: {e: 1}}")
    assert load(merged(case, "networks: {line: {fixed_loss: 0, capacity_loss: 0}}")).case.blackout
    (error,) = errors(merged(case, "networks: {line: {fixed_loss: 0.5}}"))
    assert "cannot stand beside 'blackout'" in str(error)
