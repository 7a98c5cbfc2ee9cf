"""Pipes that follow their carrier's temperatures, cold pipes and pumps, against values worked out by hand."""

import json

import numpy as np
import pytest
from helpers import at, errors, keys_at, load, merged, near, solved, uie, values, written

from uie_cli.case.document.compose import Changes
from uie_cli.case.load import load_case
from uie_cli.results.audit import audit
from uie_cli.results.metrics.heat_plan import heat_plans

pytestmark = pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")
CASE = """
units: {power: kW, currency: EUR}
time: {seasons: {cold: 4380, warm: 4380}, steps: 1}
regions: [works, town]
carriers: {heat: {supply: 80, return: 50}, power: }
demand: {heat: {region: {town: 400, works: 0}}}
imports:
  waste: {carrier: heat, price: 0.02, regions: [works]}
  grid: {carrier: power, price: 0.2, regions: [works]}
networks:
  pipe:
    carrier: heat
    lifetime: 1
    links: [{from: works, to: town, length: 0.5}]
    pipes: {pressure_drop: 100, diameters: {65: {cost: 800}, 100: {cost: 1100}}}
"""
DN100 = 0.9877 * np.pi * 0.05**2 * 980.6 * 4.19 * 30
"""kW, from the published velocity at 100 Pa/m and the density of water at 65 °C."""
CURVE = at("carriers.heat.supply", "{season: {cold: 80, warm: 65}}")
U_VALUES = at("networks.pipe.pipes.diameters", "{65: {u_value: 0.4}, 100: {u_value: 0.4}}")
PUMPS = at("networks.pipe.pumping", "{input: power, pressure: 3 bar, efficiency: 60 %}")
COLD = keys_at("carriers.heat", "supply: 8, return: 4")


def pipe_of(result):
    return result["capacity"].sel(asset="pipe", place="works -> town").values.tolist()


def bought(result, name="waste"):
    return values(result["imported"], imports=name, region="works")


def test_a_carriers_temperatures_give_the_pipes_that_their_own_would():
    lossy = merged(CASE, at("networks.pipe.pipes.diameters", "{65: {loss: 20}, 100: {loss: 26}}"))
    following = load(lossy).inputs
    own = load(merged(lossy, keys_at("networks.pipe.pipes", "supply: 80, return: 50"))).inputs
    assert following["pipe_capacity"].values[0, 1] == pytest.approx(DN100, rel=3e-3)
    for name in ("capex", "install_cost", "max_capacity", "fixed_loss", "capacity_loss", "pipe_capacity"):
        assert following[name].values == near(own[name].values)
    assert "carried_share" not in following


@pytest.fixture(scope="module")
def pumped():
    return solved(merged(CASE, CURVE, PUMPS))


def test_half_the_spread_needs_twice_the_pipe(pumped):
    assert pipe_of(pumped) == near([800])
    smaller = pumped.assign(carried_share=pumped["carried_share"] * 0.9)
    assert any("sent_forward within capacity" in str(failure) for failure in audit(smaller))


def test_a_pipe_carries_less_once_its_supply_is_lowered():
    years = "time: {years: {2030: 1, 2031: 1}}\nnetworks: {pipe: {lifetime: 2}}"
    result = solved(merged(CASE, years, at("carriers.heat.supply", "{year: {2030: 80, 2031: 70}}")))
    assert pipe_of(result) == near([600, 600])


def test_losses_follow_the_water_above_the_ground():
    """The mean is 55 K above the ground in the cold, and 42.5 K in the warm. Half a km loses 0.2 kW for each."""
    ground = at("networks.pipe.pipes.ground_temperature", "{season: {cold: 10, warm: 15}}")
    assert bought(solved(merged(CASE, CURVE, U_VALUES, ground))) == near([411, 408.5])


def test_a_cooling_network_loses_to_a_warmer_ground():
    chilled = merged(
        CASE, U_VALUES, keys_at("carriers.heat", "supply: 4, return: 10"), at("demand.heat.region.town", 50)
    )
    assert values(load(chilled).inputs["fixed_loss"]) == near([0.4 * 3])


def test_a_cold_loop_gains_from_the_ground():
    """The loop's mean of 6 °C is 4 K below the ground in one season, and 2 K above it in the other."""
    ground = at("networks.pipe.pipes.ground_temperature", "{season: {cold: 4, warm: 10}}")
    loop = merged(CASE, U_VALUES, COLD, ground, at("demand.heat.region.town", 50))
    result = solved(loop)
    assert bought(result) == near([50.4, 49.2])
    assert heat_plans(result)["pipe"]["loss"] == near((0.4 - 0.8) * 4380)


def test_a_pipe_that_is_not_built_gains_nothing():
    local = "imports: {own: {carrier: heat, price: 0.01, regions: [town]}}"
    result = solved(merged(CASE, U_VALUES, COLD, local))
    assert result["cost"].item() == near(400 * 8760 * 0.01)


def test_pumps_drive_the_water_that_the_spread_asks_for(pumped):
    """400 kW are 400 / (4.19 x 30) kg/s, at 980.6 kg/m3. Half the spread takes twice that, at 984.7 kg/m3."""
    result = pumped
    by_hand = np.array([400 / (4.19 * 30) / 980.6, 400 / (4.19 * 15) / 984.7]) * 300 / 0.6
    assert bought(result, "grid") == pytest.approx(by_hand, rel=2e-3)
    plan = heat_plans(result)["pipe"]
    assert plan["pumping"] == pytest.approx(4380 * by_hand.sum(), rel=2e-3)
    assert plan["network_heat_cost"] == near(result["cost"].item() / (400 * 8760))
    unpaid = result.assign(pump_share=result["pump_share"] * 2)
    assert any("supply meets use" in str(failure) for failure in audit(unpaid))


def test_only_what_a_feeding_region_sends_is_pumped():
    """The works' own demand takes no pumping, and neither does the way on through the town."""
    case = merged(
        CASE,
        "regions: [works, town, far]\ndemand: {heat: {region: {works: 1000, town: 100, far: 200}}}",
        at("networks.pipe.links", "[{from: town, to: works}, {from: town, to: far}]"),
        at("networks.pipe.pumping", "{input: power, share: 2 %}"),
    )
    assert bought(solved(case), "grid") == near([6, 6])
    boosted = merged(case, at("networks.pipe.pumping.regions", "[works, town]"), at("imports.grid.regions", "remove"))
    assert values(load(boosted).inputs["has_pump"]) == [True, True, False]


def test_pumps_and_a_narrow_spread_count_in_a_blackout():
    blackout = """
time: {seasons: {cold: 2190, warm: 2190}, steps: 2}
blackout: {hours: 1 h, critical_load: {heat: 100 %}, remaining: [waste]}
technologies: {generator: {output: power, variable_om: 1, capex: 1, lifetime: 1, regions: [works]}}
"""
    result = solved(merged(CASE, CURVE, blackout, at("networks.pipe.pumping", "{input: power, share: 2 %}")))
    assert values(result["capacity"], asset="generator", place="works") == near([8])


def test_an_uncertain_return_is_met_by_the_same_pipe():
    unsure = """
uncertainty:
  back: {target: carriers.heat.return, outcomes: [{offset: -10, probability: 0.5}, {offset: 10, probability: 0.5}]}
  dear: {target: networks.pipe.capex, outcomes: [{scale: 1, probability: 0.5}, {scale: 3, probability: 0.5}]}
"""
    result = solved(merged(CASE, unsure), is_uncertain=True)
    assert pipe_of(result) == near([600])
    assert heat_plans(result)["pipe"]["linear_investment"] == near(result["cost"].item() - 400 * 8760 * 0.02)


def test_a_factor_on_the_fitted_costs_stays(tmp_path):
    scaled = load_case(written(tmp_path, CASE), Changes(scales=(("networks.pipe.capex", 2.0),))).inputs
    assert scaled["capex"].values == near(2 * load(CASE).inputs["capex"].values)


@pytest.mark.slow
def test_a_held_pipe_is_the_same_pipe_at_other_temperatures(here):
    """Its 400 kW at 30 K are about 533 kW at 40 K."""
    case = written(here, CASE)
    ran = uie("sweep", case, "--vary", "carriers.heat.return=40", "--hold-design", "--json")
    _, wider = json.loads(ran.stdout)["runs"]
    assert wider["capacity"]["pipe"]["1"] == pytest.approx(533, rel=0.01)


def test_u_values_come_from_a_column_that_is_named():
    files = {"pipes.csv": "DN,Cost (EUR/m),U (W/mK)\n65,800,0.4\n100,1100,0.4\n"}
    case = merged(CASE, at("networks.pipe.pipes.diameters", "{file: pipes.csv, u_value: U}"))
    loaded = load(case, files)
    assert values(loaded.inputs["fixed_loss"]) == near([22]) and not loaded.warnings


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (keys_at("carriers.heat", "supply: remove, return: remove"), "has no temperatures"),
        (at("carriers.heat.supply", 180), "carry water"),
        (at("networks.pipe.pipes.supply", 80), "is missing"),
        (at("networks.pipe.pipes.ground_temperature", 8), "counts only with 'u_value'"),
        (merged(U_VALUES, at("networks.pipe.pipes.diameters.65.loss", 20)), "has both"),
        (at("networks.pipe.pumping", "{input: power}"), "does not say what the pumps take"),
        (at("networks.pipe.pumping", "{input: heat, share: 0.01}"), "is what the network carries"),
        (merged(PUMPS, at("networks.pipe.pumping.share", 0.01)), "cannot stand beside 'share'"),
        (merged(PUMPS, at("imports.grid.regions", "[town]")), "nothing can supply 'power' to the pumps in works"),
    ],
)
def test_bad_keys_are_refused(change, problem):
    assert any(problem in str(found) for found in errors(merged(CASE, change)))


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (merged(CURVE, at("networks.pipe.pipes.diameters.65.loss", 20)), "stays the same"),
        (keys_at("networks.pipe.pipes", "supply: 90, return: 50"), "which its carrier never has"),
    ],
)
def test_figures_that_do_not_follow_the_carrier_get_a_warning(change, doubt):
    assert [doubt in str(warning) for warning in load(merged(CASE, change)).warnings] == [True]
