"""Tanks and pits in m3, against values worked out by hand."""

import math

import pytest
from helpers import at, errors, keys_at, load, merged, near, solved, values

from uie_cli.case.derived.vessels import surface
from uie_cli.presentation.export.tidy import tidy_tables
from uie_cli.presentation.findings.plan import what_to_build
from uie_cli.presentation.findings.storage import untypical_volumes, volumes
from uie_cli.presentation.json_summary import figures
from uie_cli.presentation.tables.capacity import capacity_tables
from uie_cli.results.audit import audit
from uie_cli.results.metrics.differences import differences

CASE = """
units: {power: MW, currency: EUR}
time: {seasons: {all: 43.8}, steps: 2, step_hours: 100}
carriers: {heat: {supply: 80, return: 50}}
demand: {heat: {hour: [0, 1]}}
imports: {waste: {carrier: heat, price: 1, max: {hour: [9, 0]}}}
storage:
  tank: {carrier: heat, vessel: {u_value: 0, typical_volume: 3000}, capex: 100 EUR/m3, lifetime: 1}
"""
HELD = 980.6 * 4.19 * 30 / 3.6e6
"""The MWh in a m3, at the density of water at 65 °C."""
SURFACE = 2 * math.pi * 5**2 + math.pi * 10 * 20
VOLUME = math.pi * 5**2 * 20
"""Both are of a tank that is 10 m wide and 20 m high."""


def roughly(value):
    return pytest.approx(value, rel=2e-3)


def test_the_surfaces():
    """The pit has a lid of 60 by 60 m and a floor of 20 by 20 m, 10 m down."""
    assert surface("tank", VOLUME) == near(SURFACE)
    assert surface("pit", 10 / 3 * (3600 + 1200 + 400)) == near(3600 + 400 + 4 * 40 * math.hypot(10, 20))


def test_the_volume_follows_from_the_spread_and_is_paid_by_m3():
    result = solved(CASE)
    summary = figures(result)
    assert (summary["capacity"], summary["capacity_units"]) == ({"tank": {"1": roughly(100 / HELD)}}, {"tank": "m3"})
    assert tidy_tables(result)["built"][["value", "unit"]].values.tolist() == [[roughly(100 / HELD), "m3"]]
    assert [(table.title, table.rows[0][-1]) for table in capacity_tables(result)] == [("Volume", roughly(100 / HELD))]
    assert what_to_build(result).text == "Build 2,920 m3 (100 MWh) of tank."
    (change,) = differences(result, result.assign(capacity=2 * result["capacity"]))["capacity"]
    assert (change["difference"], change["unit"]) == (roughly(100 / HELD), "m3")
    assert result["cost"].item() == roughly(100 * 100 / HELD + 4380)
    assert "which hold 100 MWh between 50 and 80 °C" in next(volumes(result)).text


def test_a_vessel_holds_what_the_narrowest_spread_allows():
    curve = load(merged(CASE, at("carriers.heat.supply", "{hour: [80, 95]}"))).inputs
    assert curve["duration"].item() == roughly(1000 * HELD)
    faster = load(merged(CASE, at("storage.tank.vessel.power_density", "4 kW/m3"))).inputs
    assert [faster["duration"].item(), faster["capex"].item()] == roughly([250 * HELD, 25_000])


def test_an_empty_tank_loses_by_its_return_and_a_full_one_by_its_supply():
    old = {"existing": [{"capacity": f"{VOLUME} m3"}], "vessel": {"u_value": 0.5, "typical_volume": VOLUME}}
    case = merged(
        CASE,
        "demand: {heat: 1}\nimports: {waste: {max: remove}}\ntime: {seasons: {all: 4380}, step_hours: 1}",
        at("storage.tank", old | {"capex": "remove", "lifetime": "remove"}),
    )
    per_kelvin = 0.5 * SURFACE / 1e6
    empty = solved(case)
    assert values(empty["imported"]) == near([1 + 40 * per_kelvin] * 2)
    assert any("supply meets use" in str(one) for one in audit(empty.assign(vessel_loss=2 * empty["vessel_loss"])))
    full = solved(merged(case, at("storage.tank.min_level", 0.999999)))
    assert full["imported"].mean().item() - 1 == roughly(70 * per_kelvin)


def test_each_size_of_a_catalogue_has_its_own_surface():
    """Eight times the volume has half the surface for each m3."""
    sizes = "sizes: [500 m3, 4000 m3], vessel: {u_value: 0.5, typical_volume: remove}"
    result = solved(merged(CASE, keys_at("storage.tank", sizes)))
    for name in ("standing_loss", "vessel_loss"):
        assert result[name].values[0] == roughly(2 * result[name].values[1])
    assert figures(result)["capacity"] == {"tank": {"1": near(4000)}}
    assert not list(untypical_volumes(result))


def test_a_vessel_far_from_its_typical_volume_gets_a_warning():
    result = solved(merged(CASE, keys_at("storage.tank.vessel", "u_value: 0.001, typical_volume: 23400")))
    assert "lose 2 times as much. Set its 'typical_volume' to 2900," in next(untypical_volumes(result)).text


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (keys_at("carriers.heat", "supply: remove, return: remove"), "has no temperatures"),
        (at("carriers.heat.supply", 200), "holds water"),
        (at("storage.tank.duration", 6), "cannot stand beside 'vessel'"),
        (
            at("storage.tank.capex", 100),
            "needs its unit, since it could be by volume or by power. Add one such as EUR/m3",
        ),
        (at("storage.tank.capex", "{region: {site: 100}}"), "needs its unit"),
        (at("storage.tank.vessel.typical_volume", "remove"), "has no size"),
        (keys_at("storage.tank", "sizes: [9 m3], capex: {size: {9: 5 EUR/m3}}"), "varies by size in MW"),
        (at("storage.tank.vessel.power_density", "fast"), "needs a number"),
        (
            at("uncertainty.back", "{target: carriers.heat.return, outcomes: [{offset: 1, probability: 1}]}"),
            "uncertain",
        ),
    ],
)
def test_bad_vessels_are_refused(change, problem):
    assert any(problem in str(found) for found in errors(merged(CASE, change)))
