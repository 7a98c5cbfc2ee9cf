"""Doing nothing builds nothing, renews old plant like for like, and never saves by leaving demand unserved."""

import pytest
from helpers import at, keys_at, merged, near, solved, written

from uie_cli.case.document.compose import Changes
from uie_cli.case.errors import InputError
from uie_cli.case.load import load_case
from uie_cli.presentation.finding import texts_of
from uie_cli.presentation.findings.cautions import cautions
from uie_cli.presentation.findings.design import design_findings

HOUSE = """
time: {years: {2025: 10, 2035: 10, 2045: 10}, seasons: {all: 365}, steps: 1, step_hours: 24}
economics: {capital: upfront}
carriers: {heat: {}, gas: }
demand: {heat: 1}
imports: {gas_main: {carrier: gas, price: 10}}
reference: do_nothing
technologies:
  boiler: {input: gas, output: heat, existing: [{capacity: 1.5, retires: 2035}]}
  sun: {output: heat, capex: 1e6, lifetime: 30}
"""
GAS = 30 * 8760 * 10


def house(boiler="", heat="{}"):
    return merged(HOUSE, keys_at("technologies.boiler", boiler), at("carriers.heat", heat))


def reference_inputs(folder, case):
    return load_case(written(folder, case), Changes(reference=True)).inputs


def test_old_plant_is_renewed_at_its_size_as_often_as_it_takes():
    result = solved(house("capex: 1e5, lifetime: 10, lead_time: 10, last_year: 2025", "{lost_load: 3000}"))
    assert result["reference_cost"] == near(GAS + 2 * 1.5e5)
    assert "Doing nothing renews old plant like for like: 'boiler' from 2035." in texts_of(design_findings(result))


def test_a_variant_may_give_the_price_and_units_are_whole(tmp_path):
    variant = "variants: {do_nothing: {technologies: {boiler: {capex: 1e5, lifetime: 20, unit_size: 1}}}}"
    inputs = reference_inputs(tmp_path, merged(house(), variant))
    assert inputs["max_build"].values.ravel().tolist() == [0, 2, 0]
    assert inputs["min_capacity"].values.ravel().tolist() == [1.5, 2, 2]


def test_old_plant_without_a_price_is_asked_for_one():
    with pytest.raises(InputError, match="no price at which to renew it: 'boiler' from 2035"):
        solved(house())


def test_demand_that_the_reference_cannot_serve_is_no_saving():
    result = solved(house(heat="{lost_load: 3000}"))
    assert "npv_over_reference" not in result
    assert "leaves 8,760 MWh of heat a year from 2035 unserved" in cautions(result)[0].text


def test_nor_is_demand_that_it_cannot_serve_in_one_scenario():
    cold = "{target: demand.heat, outcomes: [{scale: 1, probability: 0.5}, {scale: 2, probability: 0.5}]}"
    case = house("capex: 1e5, lifetime: 20", "{lost_load: 3000}")
    result = solved(merged(case, at("uncertainty.cold", cold)), is_uncertain=True)
    assert "npv_over_reference" not in result
    assert "leaves 2,190 MWh of heat a year" in cautions(result)[0].text


def test_load_that_is_cheaper_shed_than_served_is_a_cost():
    result = solved(house("capex: 0, lifetime: 20", "{lost_load: 8}"))
    assert result["reference_cost"] == near(30 * 8760 * 8)


def test_a_store_keeps_its_energy():
    case = """
    time: {years: {2025: 10, 2035: 10}, seasons: {all: 365}, steps: 2, step_hours: 12}
    economics: {capital: upfront}
    carriers: {power: }
    demand: {power: 1}
    imports: {grid: {carrier: power, price: {hour: [10, 30]}}}
    storage:
      battery: {carrier: power, capex: 100, energy_capex: 10, lifetime: 20, existing: [{capacity: 1, energy: 3}]}
    reference: do_nothing
    """
    bill = 20 * 365 * (15 * 10 + 9 * 30)
    assert solved(case)["reference_cost"] == near(bill)
    retiring = merged(case, "storage: {battery: {existing: [{capacity: 1, energy: 3, retires: 2035}]}}")
    assert solved(retiring)["reference_cost"] == near(bill + 130)


def test_no_pipe_is_laid(tmp_path):
    case = """
    time: {seasons: {all: 365}, steps: 1, step_hours: 24}
    units: {power: kW}
    regions: [plant, old, new]
    carriers: {heat: }
    demand: {heat: 50}
    imports: {works: {carrier: heat, price: 0.05}}
    networks:
      pipe:
        carrier: heat
        lifetime: 40
        links: [{from: plant, to: old}, {from: plant, to: new}]
        pipes: {supply: 75, return: 45, diameters: {25: {cost: 700, loss: 0}, 65: {cost: 900, loss: 0}}}
        existing: [{capacity: 100, from: plant, to: old}]
    reference: do_nothing
    """
    assert not reference_inputs(tmp_path, case)["buildable"].any()


STREET = """
time: {seasons: {all: 365}, steps: 1, step_hours: 24}
regions: [fired, served]
carriers: {heat: , gas: }
demand: {heat: 1}
imports:
  gas_main: {carrier: gas, price: 50, max: 5, connection_cost: 100}
  district_heat: {carrier: heat, price: 20, max: 5, connection_cost: 1000}
technologies: {boiler: {input: gas, output: heat, existing: [{capacity: 1, region: fired}]}}
reference: do_nothing
"""


def test_only_the_connections_that_the_site_needs_stand():
    result = solved(STREET)
    assert result["reference_cost"] == near(8760 * (50 + 20) + 1100)
    assert result["cost"] == near(2 * (8760 * 20 + 1000))
    assert "no connection to 'district_heat' in fired" in " ".join(texts_of(design_findings(result)))


def test_a_variant_may_say_which_connections_stand(tmp_path):
    variant = "variants: {do_nothing: {imports: {district_heat: {regions: [fired, served]}}}}"
    assert reference_inputs(tmp_path, merged(STREET, variant))["import_allowed"].sel(imports="district_heat").all()
