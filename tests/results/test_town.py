"""The supplies, zones, indicators and grades of a town's plan, worked out by hand."""

import json
from functools import cache

import numpy as np
import pytest
from helpers import merged, near, solved

from uie_cli.presentation.findings.town import district_heat, rules
from uie_cli.presentation.labels import labelled
from uie_cli.presentation.town_json import plan_summary
from uie_cli.results.dataset.stack import stack
from uie_cli.results.metrics.energy_graph import Edges, propagated
from uie_cli.results.metrics.plan_map import polygons_of
from uie_cli.results.metrics.town.grades import GRADES, Grades, grades_of
from uie_cli.results.metrics.town.plan import TownPlan
from uie_cli.results.metrics.town.supplies import held_since

CASE = """
units: {power: kW}
time: {seasons: {all: 4380}, steps: 2, years: {2025: 5, 2030: 5, 2035: 5}}
map:
  buildings: {file: places.csv, having: kw}
  sites: {file: places.csv, having: plant}
  streets: streets.csv
carriers: {gas: {co2: 200 g/kWh}, electricity: , water: , heat: }
demand:
  heat: {product: [{attribute: kw, default: 0}, {hour: [1.5, 0.5]}]}
  electricity: {region: {works: 0, default: {hour: [1, 2]}}}
imports:
  main: {carrier: gas, price: 0.05}
  grid: {carrier: electricity, price: 0.3}
  waste: {carrier: water, price: 0.01, max: 30, regions: sites}
technologies:
  old: {input: gas, output: {heat: 0.8}, existing: [{capacity: 50, retires: {attribute: until}}], regions: buildings}
  boiler: {input: gas, output: {water: 1}, capex: 1, lifetime: 15, regions: sites}
  station: {input: water, output: {heat: 1}, capex: 1, lifetime: 15, first_year: 2030, regions: [a, b]}
  heat_pump: {input: electricity, output: {heat: 2.5}, capex: 1, lifetime: 15, regions: [c, d]}
networks: {pipe: {carrier: water, links: streets, capex: 1, lifetime: 15, first_year: 2030}}
"""
FILES = {
    "places.csv": (
        "name,x,y,kw,plant,until\na,100,0,10,,2030\nb,300,0,30,,2030\nc,0,50,20,,2030\nd,0,90,4,,2035\nworks,0,0,,1,\n"
    ),
    "streets.csv": "from,to,length\nworks,a,100\na,b,200\nworks,c,50\nc,d,40\n",
}
HOURS = 8760


def by_region(result, **values):
    return "region", [values.get(name, "") for name in result["region"].values]


@cache
def town():
    """All burn gas in 2025. From 2030, a and b are on the network and c has a heat pump, as d has from 2035."""
    result = solved(CASE, files=FILES)
    groups = by_region(result, a="west", c="west", b="east", d="east")
    uses = {"a": "home", "b": "school", "c": "home"}
    result = result.drop_dims(["area", "city_block", "street", "map_attribute"], errors="ignore")
    names = ["west", "east", "park"]
    return result.assign_coords(area=names, city_block=names, street=names, map_attribute=["Use"]).assign(
        region_area=groups,
        region_block=groups,
        region_street=groups,
        block_size=("city_block", [2, 0.5, 1]),
        street_length=("street", [0.1, 0.2, 0]),
        map_attribute_values=("map_attribute", [json.dumps([uses.get(name) for name in result["region"].values])]),
    )


def test_the_indicators_of_each_year():
    years = plan_summary(TownPlan(town()))["years"]
    assert years["2025"]["buildings_by_supply"] == {"pipe": 0, "old": 4, "heat_pump": 0}
    assert years["2025"]["final_energy_by_carrier"] == near({"gas": 80 * HOURS, "electricity": 6 * HOURS, "water": 0})
    year = years["2030"]
    assert year["buildings_by_supply"] == {"pipe": 2, "old": 1, "heat_pump": 1}
    assert (year["buildings_connected"], year["share_of_buildings_connected"]) == (2, 0.5)
    assert (year["piped_heat"], year["share_of_heat_piped"]) == near((40 * HOURS, 40 / 64))
    # The network takes 60 and 20 kW, of which the waste heat gives 30 and 20.
    assert year["fed_by_source"] == near({"boiler": 15 * HOURS, "waste": 25 * HOURS})
    assert year["final_energy_by_carrier"] == near({"gas": 5 * HOURS, "electricity": 14 * HOURS, "water": 40 * HOURS})
    by_sector = {"home": (11.5 + 9.5) * HOURS, "school": 31.5 * HOURS, "not stated": 6.5 * HOURS}
    assert year["final_energy_by_sector"] == near(by_sector)
    assert year["final_energy_by_sector_and_carrier"]["home"]["electricity"] == near(11 * HOURS)
    assert (year["gas_grid_energy"], year["gas_grid_energy_in_buildings"]) == near((20 * HOURS, 5 * HOURS))
    assert year["co2"] == near(20 * HOURS * 0.2 / 1000)
    assert [own["share_of_buildings_on_gas"] for own in years.values()] == [1, 0.25, 0]
    assert [own["new_connections"] for own in years.values()] == [0, 2, 0]
    assert [own["new_trench"] for own in years.values()] == near([0, 0.3, 0])


def test_the_zones_their_peaks_and_the_densities():
    summary = plan_summary(TownPlan(town()))
    assert summary["areas"].keys() == {"west", "east"}
    west, east = summary["areas"].values()
    assert west.pop("supply") == {"2025": "old", "2030": "heat_pump", "2035": "heat_pump"}
    # The west took 4 kW in the second step. It now takes 2 + 30 / 2.5 in the first.
    figures = {"since": 2030, "buildings": 2, "buildings_connected": 1, "heat": 30 * HOURS, "share_connected": 1 / 3}
    assert west == near(figures | {"new_power_peak": 10})
    # The east's peak stays in the second step, where the heat pump adds 2 / 2.5.
    assert (east["supply"]["2030"], east["since"], east["new_power_peak"]) == ("pipe", 2030, near(0.8))
    assert summary["block_density"]["west"]["2025"] == near(30 * 8.76 / 2)
    assert summary["street_density"]["east"]["2035"] == near(34 * HOURS / 200)


def test_an_area_whose_takers_are_connected_is_a_network_area():
    result = town().assign(is_taker=town()["region"].isin(["a"]))
    assert plan_summary(TownPlan(result))["areas"]["west"]["supply"] == {"2025": "old", "2030": "pipe", "2035": "pipe"}


def test_old_electric_plant_is_no_new_peak():
    result = solved(merged(CASE, "technologies: {old: {input: electricity}, heat_pump: {capex: 9e5}}"), files=FILES)
    result = result.drop_dims("area", errors="ignore").assign_coords(area=["c"])
    peaks = TownPlan(result.assign(region_area=by_region(result, c="c"))).power_peaks
    assert peaks.new.tolist() == [near([0, 12 - 37.5, 12 - 37.5])]


def test_the_opening_sentence_and_the_rules_are_stated():
    plan = TownPlan(town())
    [finding] = district_heat(plan)
    assert finding.text == "2 of 4 buildings get district heat from 2030. That is 62 % of all heat in 2035."
    assert rules(plan)["gas_grid"] == "The gas grid is 'main', by the name of its carrier."
    assert rules(plan)["sector"] == "A building's sector is its attribute 'Use'."
    shown = labelled(town().assign_attrs(labels=json.dumps({"gas": "Fossil fuel", "electricity": "Current"})))
    assert plan_summary(TownPlan(shown))["areas"]["west"]["new_power_peak"] == near(10)
    assert plan_summary(TownPlan(shown))["years"]["2025"]["buildings_on_gas"] == 4


def test_a_gas_of_another_name_is_not_guessed():
    result = town()
    renamed = {
        name: result[name].copy(data=np.char.replace(result[name].values.astype(str), "gas", "oil"))
        for name in ("import_carrier", "process_input")
    }
    result = result.assign(renamed).assign_coords(carrier=["oil", "electricity", "water", "heat"])
    summary = plan_summary(TownPlan(result))
    assert "buildings_on_gas" not in summary["years"]["2025"]
    assert summary["rules"]["gas_grid"].startswith("No import has a 'main_upkeep'")

    is_kept = np.zeros((3, 3, 3))
    is_kept[0] = [[1, 0, 0], [1, 1, 0], [0, 0, 0]]
    result = result.assign(main_upkeep=("imports", [5.0, 0, 0]), main_kept=(("imports", "street", "year"), is_kept))
    years = plan_summary(TownPlan(result))["years"].values()
    assert [(year["buildings_on_gas"], year["gas_main_kept"]) for year in years] == [(4, near(0.3)), (1, 0.2), (0, 0)]


def test_grades_follow_the_share_of_runs():
    """One run of three ends in 2025, so that the old boilers win it. A fourth has other areas, and does not count."""
    other_areas = town().assign_coords(area=["west", "east", "lake"])
    runs = [town(), town(), town().isel(year=[0]), other_areas]
    grades = grades_of(stack(runs, "run", list("1234")))
    assert (grades.count, grades.supplies) == (3, ["heat_pump", "pipe", "old"])
    assert grades.shares == near(np.array([[2, 0, 1], [0, 2, 1], [0, 0, 0]]) / 3)
    assert grades.is_graded.tolist() == [True, True, False]
    assert grades_of(stack(runs[:1], "run", ["1"])) is None


def test_scenarios_count_by_their_probability():
    winners = [["pipe", "pipe", ""], ["heat_pump", "pipe", ""]]
    result = town().assign(probability=("scenario", [0.2, 0.8]), scenario_area_supply=(("scenario", "area"), winners))
    assert grades_of(result).shares == near(np.array([[0.2, 0.8], [1, 0], [0, 0]]))


@pytest.mark.parametrize(("share", "grade"), [(1, 0), (0.75, 0), (0.74, 1), (0.5, 1), (0.49, 2), (0.26, 2), (0.25, 3)])
def test_the_thresholds_of_the_grades(share, grade):
    assert Grades(["a"], ["pipe"], np.array([[share]]), 4, "run").grades.item() == grade < len(GRADES)


def test_a_supply_that_comes_back_counts_from_then():
    assert held_since(np.array([[0, 1, 1, 0, 0], [2, 2, 2, 2, 2]])).tolist() == [[0, 1, 1, 3, 3], [0] * 5]


def test_outlines_are_read_with_their_holes_and_parts():
    ring = [[0, 0], [4, 0], [-1.5, 4e-5], [0, 0]]
    text = "(0 0, 4 0,-1.5 4e-05, 0 0)"
    assert polygons_of(f"POLYGON ({text}, {text})") == [[ring, ring]]
    assert polygons_of(f"MULTIPOLYGON (({text}), ({text}))") == [[ring], [ring]]
    assert polygons_of("") == polygons_of("POLYGON EMPTY") == []


@pytest.mark.parametrize("seed", range(3))
def test_values_are_passed_on_through_chains_and_loops(seed):
    rng = np.random.default_rng(seed)
    tail = np.r_[np.arange(59), rng.integers(0, 30, 12)]
    head = np.r_[np.arange(1, 60), rng.integers(0, 60, 12)]
    edges = Edges(tail, head, rng.uniform(0, 0.5, len(tail)))
    weights = np.zeros((60, 60))
    np.add.at(weights, (tail, head), edges.weight)
    start = rng.uniform(0, 1, 60)
    assert propagated(edges, start) == near(np.linalg.solve(np.eye(60) - weights, start))
