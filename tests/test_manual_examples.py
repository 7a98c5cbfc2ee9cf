"""Each example of YAML in the manual does what the text beside it says, in a small case worked out by hand."""

import io
import re

import openpyxl
import pytest
from feature_cases import TWO_STREETS
from helpers import ROOT, answer, at, load, merged, near, solved, uie, values, written

from uie_cli import api

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")]
BLOCKS = [
    block
    for page in sorted(ROOT.glob("docs/*.md"))
    for block in re.findall(r"```yaml\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
]
TRIED = [
    # `test_docs.py` runs these as files.
    "# school/case.yaml", "# unsure.yaml", "# design.yaml",
    # `model/test_temperature_examples.py` runs these.
    "# its warm pipe", "sewer_pump:", "radiators: {supply: 70", "direct_cooling:", "carrier: radiators", "linear_loss:",
    # `model/test_borefields.py` runs this one.
    "min_temperature: 0, max_depth: 150",
    # These only show how keys are written, and their rules are tested with files of their own.
    "capex: 90 EUR/kW, lifetime: 20}", "buildings.gpkg", "site.epw", "feeder.json", "floor_area: 14400",
    # `test_water_examples.py` tries these.
    "pumping: {input: electricity", "vessel: {shape: pit", "supply_choices: [55",
]  # fmt: skip
POWER = "carriers: {electricity: }\n"
HEAT = "carriers: {electricity: , gas: , heat: }\n"


def example(words):
    """Give a test the one block of the manual that has these words, as `example`."""
    (block,) = (block for block in BLOCKS if words in block)
    TRIED.append(words)
    return pytest.mark.parametrize("example", [block], ids=[""])


def hourly(array, **labels):
    return near(values(array, **labels))


def test_every_example_is_tried():
    assert [block for block in BLOCKS if not any(words in block for words in TRIED)] == []


@example("2025 stands for")
def test_model_years_and_seasons_stand_for_fifteen_whole_years(example):
    case = merged(example, POWER, "demand: {electricity: 1}\nimports: {grid: {carrier: electricity, price: 1}}")
    assert solved(case)["cost"].item() == near(15 * 8760)


@example("several outputs")
def test_an_engine_is_rated_on_its_electricity(example):
    frame = """time: {steps: 1, years: {2025: 1}}
regions: [north, south]
carriers: {electricity: , gas: , heat: {dump: true}, cooling: }
demand: {electricity: {region: {north: 4, south: 0}}}
imports: {main: {carrier: gas, price: 1}}"""
    assert solved(merged(example, frame))["cost"].item() == near(4 / 0.4)


@example("auxiliary: {electricity: 0.02}")
def test_a_chiller_is_bought_two_years_ahead_and_takes_electricity_too(example):
    frame = """time: {steps: 1, years: [2025, 2026, 2027], seasons: {summer: 1, winter: 1}}
carriers: {electricity: , heat: , cooling: }
demand: {cooling: {year: {2025: 0, 2026: 0, 2027: 7}}}
imports: {grid: {carrier: electricity, price: 1}, main: {carrier: heat, price: 1}}"""
    result = solved(merged(example, frame))
    assert hourly(result["built"], asset="chiller") == [7, 0, 0]
    assert hourly(result["imported"], year=2027, season="summer") == [0.14, 10]


@example("use: gas_boiler")
def test_a_key_beside_an_entry_of_the_library_wins(example):
    frame = "time: {steps: 1}\ndemand: {heat: 1}\nimports: {main: {carrier: gas, price: 1}}"
    assert values(load(merged(example, HEAT, frame)).inputs["lifetime"]) == [30]


@example("sink: 45, carnot: 0.45")
def test_a_cop_is_a_share_of_carnots(example):
    frame = """time: {steps: 2}
regions: {site: {space: {roof: 1}}}
demand: {heat: 1}
imports: {grid: {carrier: electricity, price: 1}}
technologies: {heat_pump: {existing: [{capacity: 1}]}, pv: {capex: 1e6, lifetime: 1}}"""
    result = solved(merged(example, HEAT, frame), files={"weather.csv": "air,sun\n5,0\n40,500\n"})
    assert hourly(result["imported"]) == [lift / (0.45 * 318.15) for lift in (40, 10)]


@example("connection rate")
def test_a_connection_rate_joins_the_building_that_is_free_to_choose(example):
    frame = """time: {steps: 1}
regions: [school, farm, home]
carriers: {heat: }
demand: {heat: {region: {school: 1, farm: 1, home: 2}}}
technologies:
  substation: {output: heat, capex: 5, lifetime: 1, max_capacity: 9}
  home_heat_pump: {output: heat, capex: 1, lifetime: 1, max_capacity: 9}"""
    assert hourly(solved(merged(example, frame))["output"], process="substation") == [1, 0, 2]


@example("extends: ../common/base.yaml")
def test_a_case_and_its_variants_are_merged_key_by_key(example, tmp_path):
    for folder in ("common", "case"):
        (tmp_path / folder).mkdir()
    base = """time: {steps: 1}
demand: {electricity: 1}
imports: {gas_main: {carrier: gas, price: 1}, grid: {carrier: electricity, price: 200}}
technologies: {engine: {input: gas, output: {electricity: 0.5}, existing: [{capacity: 1}]}}"""
    written(tmp_path / "common", merged(HEAT, base), name="base.yaml")
    file = written(tmp_path / "case", example)
    costs = [api.solve(file, variant=variant)["cost"].item() for variant in (None, "expensive gas", "no engine")]
    assert costs == near([76, 140, 200])


@example("meters.xlsx")
def test_a_sheet_is_read_in_kwh_with_its_gaps_bridged(example):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet("2024")
    for row in (["Other", "Heat"], [1, 1000], [1, None], [1, 3000]):
        sheet.append(row)
    book.save(stream)
    frame = "time: {steps: 3}\nregions: [a, b]\nimports: {grid: {carrier: electricity}, main: {carrier: heat}}"
    files = {"meters.xlsx": stream.getvalue(), "by_region.csv": "b,a\n5,1\n6,2\n7,3\n"}
    demand = load(merged(example, HEAT, frame), files).inputs["demand"]
    assert hourly(demand, carrier="heat", region="a") == [1, 2, 3]
    assert hourly(demand, carrier="electricity", region="b") == [5, 6, 7]


@example("PriceArea")
def test_one_price_area_is_picked_and_a_gap_takes_the_price_before(example):
    spot = "PriceArea;Price\nDK1;10,5\nDK2;99,5\nDK1;\nDK2;99,5\nDK1;30,5\nDK2;99,5\n"
    case = merged(example, POWER, "time: {steps: 3}\ndemand: {electricity: 1}")
    assert hourly(load(case, {"spot.csv": spot}).inputs["import_price"]) == [10.5, 10.5, 30.5]


@example("stamps: end")
def test_a_meter_in_utc_is_moved_onto_german_time(example):
    rows = [f"02/01/2025 {hour:02}:00,{1000 * hour}" for hour in range(24)]
    frame = 'time: {steps: 3, start: "2025-01-02 05:00"}\nimports: {grid: {carrier: electricity}}'
    inputs = load(merged(example, POWER, frame), {"meter.csv": "\n".join(["Time,kWh", *rows])}).inputs
    assert hourly(inputs["demand"]) == [5, 6, 7]  # 05:00 in Berlin begins the hour that ends at 05:00 in UTC


@example("bills.csv")
def test_each_bill_keeps_its_energy_and_takes_its_shape(example):
    bills = ["Month,Heat [MWh],Power [MWh]", *(f"2025-{month:02},372,1364" for month in range(1, 13))]
    files = {"bills.csv": "\n".join(bills), "weather.csv": "\n".join(["air", *["5", "20"] * 4380])}
    frame = "time: {steps: 8760, start: 2025-01-01}\nimports: {grid: {carrier: electricity}, main: {carrier: heat}}"
    january = load(merged(example, HEAT, frame), files).inputs["demand"].isel(hour=slice(744))
    assert values(january, carrier="electricity")[7:9] == near([1, 3])  # 31 days of 14 + 3 x 10
    assert values(january, carrier="heat")[:2] == near([1, 0])


@example("exchange_rates")
def test_gas_is_converted_from_the_suppliers_units(example):
    result = solved(merged(example, "time: {steps: 1}\ndemand: {gas: 10.5}"))
    assert (result["cost"].item(), result["co2"].item()) == near((1000 * 0.55 * 0.9, 2.1))


@example("typical_days: 12")
def test_a_design_from_typical_days_is_run_through_all_steps(example):
    frame = """time: {steps: 14, step_hours: 24}
carriers: {heat: }
demand: {heat: 1}
imports: {main: {carrier: heat, price: {hour: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]}}}"""
    assert solved(merged(example, frame), gap=0.01)["cost"].item() == near(24 * 105)


@example("having: peak_kw")
def test_one_table_gives_the_junctions_the_buildings_and_the_sites(example):
    frame = """time: {steps: 1}
carriers: {heat: }
demand: {heat: {attribute: peak_kw, unit: kW}}
imports: {works: {carrier: heat, price: 1, regions: sites}}
networks: {pipe: {carrier: heat, links: streets, capex: 10, lifetime: 1}}"""
    files = {
        "nodes.csv": "id,x,y,peak_kw,source\nworks,0,0,0,1\ncorner,100,0,0,0\nhome,100,200,500,0\n",
        "edges.csv": "from,to\nworks,corner\ncorner,home\n",
    }
    assert solved(merged(example, frame), files=files)["cost"].item() == near(0.5 * (1 + 10 * 0.3))


@example("hot_water: 15 %")
def test_a_load_meets_its_energy_and_its_full_load_hours(example):
    frame = """time: {load_levels: remove, steps: 24, step_hours: 365}
map: {buildings: nodes.csv}
carriers: {heat: }
imports: {main: {carrier: heat}}"""
    files = {"nodes.csv": "id,x,y,heat_mwh\nhome,0,0,4200\n", "weather.csv": "\n".join(["air", *map(str, range(24))])}
    demand = values(load(merged(example, frame), files).inputs["demand"])
    assert (365 * sum(demand), max(demand), min(demand)) == pytest.approx((4200, 2, 0.15 * 4200 / 8760), rel=1e-4)


@example("missing: -999")
def test_an_attribute_has_decimal_commas_and_a_mark_for_what_is_missing(example):
    frame = """time: {steps: 24, step_hours: 365}
map: {buildings: nodes.csv}
carriers: {heat: }
imports: {main: {carrier: heat}}"""
    case = merged(frame, example)
    case["demand"]["heat"]["load"]["profile"] = {"hour": list(range(1, 25))}
    demand = load(case, {"nodes.csv": "id;x;y;WB\nhome;0;0;142,500\nshed;9;9;-999\n"}).inputs["demand"]
    assert hourly(365 * demand.sum("hour")) == [142.5, 0]


@example("offer.xlsx")
def test_two_columns_of_an_offer_add_up_to_the_price_of_a_pipe(example):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet("steel")
    for row in (["DN", "Material", "Digging", "q"], [25, 100, 400, 0.02], [100, 110, 400, 0.02]):
        sheet.append(row)
    book.save(stream)
    frame = """time: {steps: 1}
regions: [a, b]
carriers: {hot_water: }
demand: {hot_water: {region: {a: 0, b: 0.5}}}
imports: {works: {carrier: hot_water, regions: [a]}}
networks: {pipe: {links: [{from: a, to: b, length: 1}], lifetime: 1}}"""
    result = solved(merged(example, frame), files={"offer.xlsx": stream.getvalue()})
    assert 500_000 < result["cost"].item() < 510_000
    assert hourly(result["imported"]) == [0.52, 0]


@example("old_boiler: {capex: 120 EUR/kW")
def test_doing_nothing_renews_a_boiler_at_its_own_price_and_keeps_a_connection(example):
    frame = """time: {steps: 1, years: {2025: 5, 2030: 20}}
economics: {capital: upfront}
regions: [school, hall]
carriers: {heat: }
demand: {heat: 1}
imports: {district_heat: {carrier: heat, price: 1, connection_cost: 7, max: 9}}
technologies: {old_boiler: {output: heat, existing: [{capacity: 1, region: hall, retires: 2030}]}}
reference: do_nothing"""
    assert solved(merged(example, frame))["reference_cost"].item() == near(120_000 + 25 * (7 + 1))


@example("pressure_drop: 200 Pa/m")
def test_the_line_through_two_diameters_lies_between_their_prices(example):
    frame = """time: {steps: 1}
regions: [a, b]
carriers: {hot_water: }
demand: {hot_water: {region: {a: 0, b: 0.5}}}
imports: {works: {carrier: hot_water, regions: [a]}}
networks: {pipe: {links: [{from: a, to: b, length: 1}], lifetime: 1}}"""
    result = solved(merged(example, frame))
    assert 700_000 < result["cost"].item() < 1_100_000
    assert 0.012 < result["imported"].sum().item() - 0.5 < 0.022


@example("no boiler: {status: infeasible}")
def test_a_batch_fails_a_case_that_misses_what_it_expects(example, here):
    frame = """time: {steps: 1}
carriers: {heat: }
demand: {heat: 1}
imports: {main: {carrier: heat}}
expect: {stochastic: remove, sweep: remove, pareto: remove}"""
    for price, code in ((620568.52, 0), (620600, 1)):
        case = merged(example, frame, at("imports.main.price", price))
        assert uie("batch", written(here, case)).exit_code == code


@example("max_starts: 700")
def test_an_engine_that_starts_runs_for_four_hours(example):
    frame = """time: {steps: 8}
carriers: {electricity: {dump: true}}
demand: {electricity: {hour: [2, 0, 0, 0, 0, 0, 0, 0]}}
technologies: {engine: {output: electricity, variable_om: 100, existing: [{capacity: 2}]}}"""
    assert solved(merged(example, frame))["cost"].item() == near(100 * (2 + 3 * 1) + 60 + 10)


@example("ramp: 0.1")
def test_a_slow_plant_moves_by_two_mw_in_an_hour(example):
    frame = """time: {steps: 4}
carriers: {heat: , waste: }
demand: {heat: {hour: [0, 9, 9, 9]}}
imports: {tip: {carrier: waste}, main: {carrier: heat, price: 1}}"""
    assert hourly(solved(merged(example, frame))["output"]) == [0, 2, 4, 2]


@example("maintenance:")
def test_an_engine_stands_still_for_two_weeks_and_one_shift(example):
    frame = """demand: {electricity: 1}
technologies: {engine: {output: electricity, existing: [{capacity: 1}]}}
imports: {grid: {carrier: electricity}}"""
    assert (load(merged(example, POWER, frame)).inputs["availability"] == 0).sum() == 14 * 24 + 8


@example("min_temperature: -20")
def test_a_heat_pump_gives_less_in_the_cold_and_then_nothing(example):
    frame = """time: {steps: 4}
demand: {heat: 1}
imports: {grid: {carrier: electricity}, main: {carrier: heat, price: 1}}
technologies: {heat_pump: {existing: [{capacity: 1}]}}"""
    result = solved(merged(example, HEAT, frame), files={"weather.csv": "air\n-21\n-18\n-7\n0\n"})
    assert hourly(result["output"]) == [0, 0.55, 0.7, 0.85]


@example("laundry")
def test_a_share_of_the_demand_moves_by_up_to_four_hours(example):
    frame = """time: {steps: 10}
demand: {electricity: {hour: [1, 0, 0, 0, 0, 0, 0, 0, 0, 0]}}
imports: {grid: {carrier: electricity, price: {hour: [100, 100, 100, 100, 50, 1, 100, 100, 100, 100]}}}"""
    assert solved(merged(example, POWER, frame))["cost"].item() == near(0.85 * 100 + 0.15 * (50 + 20))


@example("plugged_in: 18:00-07:00")
def test_vans_are_charged_for_each_working_day(example):
    frame = """time: {steps: 168, start: 2025-01-06, years: {2025: 1}}
imports: {grid: {carrier: electricity, price: 100}}"""
    assert solved(merged(example, POWER, frame))["cost"].item() == near(100 * 5 * 20 * 0.035 / 0.92)


@example("sizes: [0.5, 1, 2]")
def test_an_engine_has_85_percent_of_its_efficiency_at_its_least_load(example):
    frame = """time: {steps: 1}
carriers: {electricity: , gas: , heat: {dump: true}}
demand: {electricity: 0.2}
imports: {main: {carrier: gas, price: 1}}"""
    result = solved(merged(example, frame))
    assert result["investment"].item() == near(0.5 * 1_400_000)
    assert hourly(result["imported"]) == [0.2 / (0.85 * 0.38)]


@example("follow: heat")
def test_a_heat_led_chp_runs_though_other_heat_is_free(example):
    frame = """time: {steps: 1}
carriers: {electricity: {dump: true}, gas: , heat: }
demand: {heat: 2}
imports: {main: {carrier: gas, price: 1}, warm: {carrier: heat}}
technologies: {chp: {max_capacity: 0.7}}
groups: {wanted: {members: [chp], min_capacity: 0.7}}"""
    assert solved(merged(example, frame))["cost"].item() == near((0.7 * 1_200_000 + 80_000) / 20 + 5000 + 2)


FEEDER = """time: {steps: 1}
regions: [north, south]
demand: {electricity: {region: {north: 0, south: 12}}}
imports: {grid: {carrier: electricity, price: 1, regions: [north]}, local: {carrier: electricity, price: 1e5}}"""


@example("min_voltage: 0.95")
def test_a_feeder_carries_what_its_least_voltage_allows(example):
    result = solved(merged(example, POWER, FEEDER), gap=1e-4)
    assert result["voltage"].sel(region="south").min().item() == pytest.approx(0.95, abs=2e-3)


@example("tap_ratio: 0.975")
def test_a_tap_and_a_capacitor_raise_the_voltage_of_an_idle_transformer(example):
    (feeder,) = (block for block in BLOCKS if "min_voltage: 0.95" in block)
    result = solved(merged(feeder, example, POWER, FEEDER, "demand: {electricity: {region: {south: 0.001}}}"), gap=1e-4)
    voltage = 1 / 0.975 / (1 - 2.5 * 0.002)
    assert result["voltage"].sel(region="south").max().item() == pytest.approx(voltage, abs=1e-3)
    assert 0.001 + 0.01 <= result["imported"].sum().item() <= 0.001 + 0.01 + 0.003  # the capacitor's current loses some


@example("second_circuit")
def test_a_second_circuit_is_built_beside_the_feeder(example):
    (feeder,) = (block for block in BLOCKS if "min_voltage: 0.95" in block)
    result = solved(merged(feeder, example, POWER, FEEDER), gap=1e-4)
    assert result["built"].sel(asset="second_circuit").sum().item() == near(10)


@example("unserved: {heat: 20 MWh}")
def test_a_spare_boiler_is_bought_for_the_limit_on_unserved_heat(example):
    """One boiler leaves 3 % of 8,760 MWh unserved, and two leave 0.09 %. Lost load is made too cheap to matter."""
    frame = """time: {steps: 1, seasons: {all: 8760}}
carriers: {gas: , heat: {lost_load: 1}}
demand: {heat: 1}
imports: {main: {carrier: gas}}"""
    assert hourly(solved(merged(example, frame))["capacity"]) == [4]


@example("outage_duration: 4 h")
def test_a_grid_fails_for_its_share_of_the_time_and_takes_no_export_then(example):
    frame = """time: {steps: 8}
carriers: {electricity: {lost_load: 1000}}
technologies: {wind: {output: electricity, existing: [{capacity: 2}]}}
demand: {electricity: 1}"""
    assert solved(merged(example, frame))["cost"].item() == near(-8 * 40 * 0.999)


@example("fuel_truck: 25 MWh")
def test_a_design_carries_half_the_load_through_a_blackout_on_its_fuel(example):
    """The fuel makes 10 MWh in 48 hours, and so the plant that needs none makes the other 14."""
    frame = """time: {steps: 1095, step_hours: 8, start: 2025-01-01}
carriers: {electricity: , diesel: }
demand: {electricity: 1}
imports: {grid: {carrier: electricity, price: 1}, fuel_truck: {carrier: diesel, price: 100}}
technologies:
  generator: {input: diesel, output: {electricity: 0.4}, capex: 1, lifetime: 1}
  river: {output: electricity, capex: 1e6, lifetime: 1}"""
    assert hourly(solved(merged(example, frame))["capacity"], asset="river") == [14 / 48]


@example("sale_price: 95")
def test_an_operator_sells_heat_and_power_and_pays_for_co2(example):
    frame = """time: {steps: 1}
carriers: {electricity: }
demand: {heat: 2}
technologies: {plant: {output: electricity, co2: 0.5, existing: [{capacity: 9}]}}"""
    assert solved(merged(example, frame))["npv"].item() == near(2 * (95 - 60) - 25_000 + 3 * (70 - 0.5 * 80))


@example("label: Heat pump")
def test_a_label_is_in_the_report_and_the_name_in_the_json(example, here):
    frame = "time: {steps: 1}\ndemand: {heat: 1}\nimports: {grid: {carrier: electricity, price: 1}}"
    file = written(here, merged(example, HEAT, frame))
    assert list(answer("solve", file, "--out", "result.nc")["capacity"]) == ["hp_2"]
    assert uie("report", "result.nc").exit_code == 0
    assert "Heat pump at the sewage works" in (here / "result.html").read_text(encoding="utf-8")


@example("mild.csv")
def test_each_outcome_brings_its_own_series(example, here):
    frame = "time: {steps: 2}\ncarriers: {heat: }\ndemand: {heat: 1}\nimports: {main: {carrier: heat, price: 1}}"
    file = written(here, merged(example, frame), {"mild.csv": "heat\n1\n2\n", "cold.csv": "heat\n3\n7\n"})
    assert api.stochastic(file, compare=False)["cost"].item() == near(0.7 * 3 + 0.3 * 10)


@example("from: 2025, to: 2050")
def test_a_pathway_keeps_its_dates_and_its_pace(example):
    """Power is so dear that gas is burnt for as long as it may be."""
    frame = "time: {steps: 1, step_hours: 8760}\nimports: {grid: {carrier: electricity, price: 900}}"
    result = solved(merged(example, HEAT, frame, "carriers: {heat: {lost_load: 1e5}}"))
    boiler, pumps = values(result["capacity"], asset="boiler"), values(result["built"], asset="heat_pump")
    assert values(result["year"]) == [2025, 2030, 2035, 2040, 2045, 2050]
    assert (boiler[2] > 0, boiler[3], pumps[0], max(pumps)) == (True, 0, 0, near(5))


@example("new plant: {members: [chp, heat_pump]")
def test_groups_raise_the_share_of_renewables_and_cap_what_is_built(example):
    frame = """time: {steps: 1, years: {2025: 1, 2050: 1}}
demand: {electricity: 20}
imports: {grid: {carrier: electricity, price: 5}}
technologies:
  pv: &dear {output: electricity, capex: 9, lifetime: 1}
  wind: *dear
  chp: &cheap {output: electricity, capex: 1, lifetime: 1}
  heat_pump: *cheap"""
    built = solved(merged(example, POWER, frame))["built"]
    assert hourly(built.sel(asset=["pv", "wind"]).sum("asset")) == [4, 16]
    assert hourly(built.sel(asset=["chp", "heat_pump"]).sum("asset")) == [10, 4]


@example("order: [summer, winter]")
def test_a_pit_fills_in_summer_and_empties_in_winter(example):
    frame = """time: {steps: 1, step_hours: 24}
carriers: {heat: }
demand: {heat: {season: {summer: 0, winter: 1}}}
imports: {main: {carrier: heat, price: {season: {summer: 0, winter: 100}}}}"""
    assert solved(merged(example, frame))["cost"].item() == near((1000 + 500 * 180 * 24) / 30)


@example("below_reference: {co2: 50 %, bill: 40 %}")
def test_a_design_emits_half_of_what_the_reference_does(example):
    frame = """time: {steps: 1}
demand: {electricity: 10}
imports: {grid: {carrier: electricity, price: 1, co2: 1, primary_energy: 1}}
technologies: {pv: {output: electricity, capex: 3, lifetime: 1}, chp: {output: electricity, capex: 4, lifetime: 1}}"""
    result = solved(merged(example, POWER, frame))
    assert (result["reference_co2"].item(), result["co2"].item(), result["cost"].item()) == near((10, 5, 5 + 15))


@example("holidays: [01-01, 07-04]")
def test_a_tariff_bills_an_even_load(example):
    """From June to September 2025 there are 87 weekdays, and one of them is a holiday."""
    frame = "units: {currency: USD}\ntime: {steps: 4380, step_hours: 2}\ndemand: {electricity: 1}"
    peak, winter = 86 * 6, 8760 - 122 * 24
    energy = 190 * peak + 80 * (122 * 24 - peak) + 90 * 8 * 50 + 70 * (winter - 8 * 50)
    bill = energy + 12 * 14_000 + 4 * 17_000 + 12 * 450
    assert solved(merged(example, POWER, frame))["cost"].item() == near(bill)


@example("net_metering: grid")
def test_net_metering_credits_what_was_bought_and_the_surplus_is_sold(example):
    frame = """time: {steps: 2, step_hours: 4380, start: 2025-01-01}
demand: {electricity: 1}
imports: {grid: {carrier: electricity, price: 100}}
technologies: {pv: {output: electricity, availability: {hour: [1, 0]}, existing: [{capacity: 5}]}}"""
    assert solved(merged(example, POWER, frame))["cost"].item() == near(-3 * 4380 * 30)


@example("max_subsidy: 50000")
def test_a_subsidy_stops_at_its_cap(example):
    frame = """time: {steps: 1, step_hours: 8760, years: {2025: 20}}
demand: {electricity: 1}
technologies: {pv: {output: electricity, capex: 1e6, lifetime: 20}}"""
    invested = 1e6 - 50_000
    relief = 0.26 * invested * (1 - 0.5 * 0.3)
    shares = [0.2, 0.32, 0.192, 0.1152, 0.1152, 0.0576]
    relief *= sum(share / 1.025**year for year, share in enumerate(shares, 1))
    premium = 20 * 8760 * 10 * (1 - 0.26)
    result = solved(merged(example, POWER, frame))
    assert result["investment"].item() == near(invested)
    assert result["cost"].item() == near(invested - 0.3 * invested / 1.025 - relief - premium)


@example("self_sufficiency: {electricity: 40 %}")
def test_a_limit_on_self_sufficiency_builds_dear_plant(example):
    frame = """time: {steps: 1}
demand: {electricity: 10}
imports: {grid: {carrier: electricity, price: 1}}
technologies: {pv: {output: electricity, capex: 3, lifetime: 1}}"""
    assert hourly(solved(merged(example, POWER, frame))["capacity"]) == [4]


@example("districts.geojson")
def test_the_users_own_areas_hold_the_buildings_inside_them(example):
    frame = """time: {steps: 1}
map: {buildings: houses.csv, streets: streets.csv}
carriers: {heat: , water: }
demand: {heat: 1}
imports: {well: {carrier: water, price: 1, regions: [far]}}
technologies:
  station: {input: water, output: heat, capex: 1, lifetime: 1}
  stove: {output: heat, capex: 1, lifetime: 1}
groups: {heating: {members: [station, stove], choose: 1}}
networks: {pipe: {carrier: water, links: streets, capex: 1, lifetime: 1}}"""
    ring = "[[9, 50], [9.002, 50], [9.002, 50.002], [9, 50.002], [9, 50]]"
    feature = f'"properties": {{"district": "Old town"}}, "geometry": {{"type": "Polygon", "coordinates": [{ring}]}}'
    files = {
        "houses.csv": "name,longitude,latitude\nnear,9.001,50.001\nfar,9.003,50.001\n",
        "streets.csv": "from,to\nnear,far\n",
        "districts.geojson": f'{{"type": "FeatureCollection", "features": [{{"type": "Feature", {feature}}}]}}',
    }
    inputs = load(merged(example, frame), files).inputs
    assert values(inputs["region_area"]) == ["Old town", ""]
    assert inputs["connection_rate"].item() == near(0.8)


@example("old_gas_boiler")
def test_old_boilers_wear_out_each_in_its_own_year(example):
    frame = """units: {power: kW}
time: {steps: 1, years: [2025, 2030, 2035, 2040]}
map: {buildings: register.csv}
demand: {heat: {attribute: kw}}
imports: {main: {carrier: gas, price: 1}, other: {carrier: heat, price: 9}}"""
    files = {"register.csv": "name,kw,fuel,boiler_age\na,1,gas,30\nb,2,gas,\nc,4,gas,7\nd,8,none,\n"}
    existing = load(merged(example, HEAT, frame), files).inputs["existing"]
    assert values(existing.sum("place")) == [1 + 2 + 4, 2 + 4, 4, 0]


@example("renovation_rate: 2 %")
def test_one_of_fifty_buildings_is_renovated_in_a_year(example):
    frame = """units: {power: kW}
economics: {discount_rate: 0}
time: {steps: 1, step_hours: 8760}
map: {buildings: {file: houses.csv}}
carriers: {heat: }
demand: {heat: 2}
imports: {main: {carrier: heat, price: 0.1}}"""
    houses = "id,x,y,floor_area,age\nold,0,0,100,old\n" + "".join(f"h{k},{k + 1},0,100,new\n" for k in range(49))
    # A house pays 1,752. The roof saves 350.4 for 225, and the shell 963.6 for 800.
    assert solved(merged(frame, example), files={"houses.csv": houses})["cost"].item() == near(50 * 1752 - 163.6)


@example("max_trench: 5 km/year")
def test_the_largest_buildings_of_two_streets_join_within_the_pace(example):
    frame = """technologies:
  boiler: {input: gas, output: {heat: 1}, capex: 0, lifetime: 10, max_capacity: 9}
  heat_pump: {input: power, output: {heat: 1}, capex: 0, lifetime: 10, max_capacity: 9}
  pump: remove
imports: {gas_main: {carrier: gas, price: 6}}"""
    # a and c join over 5 km. Gas would save b and d far less than their mains cost.
    assert solved(merged(TWO_STREETS, frame, example))["cost"].item() == near(25 + 9 + 30)


@example("total: 120 MWh")
def test_a_meter_wins_and_the_other_buildings_share_the_rest_of_the_total(example):
    pytest.importorskip("demandlib")
    files = {
        "town.csv": "name,floor_area,heat_mwh\na,100,\nb,300,\nc,200,40\n",
        "weather.csv": "air\n" + "\n".join(str(abs(hour - 4380) // -200 + 20) for hour in range(8760)),
    }
    trade = "imports: {oil: {carrier: heat, price: 0.1}, grid: {carrier: electricity, price: 0.3}}"
    demands = load(merged(example, HEAT, trade, "units: {power: kW}\nmap: {buildings: town.csv}"), files).values
    assert 8760 * demands["demand", "heat"].average().ravel() == near([20_000, 60_000, 40_000])
    assert 8760 * demands["demand", "electricity"].average().ravel() == near([85 * 25, 255 * 25, 170 * 25])


@example("osm: village.osm")
def test_an_extract_gives_the_buildings_in_a_circle_and_a_site_is_typed_in(example):
    frame = "time: {steps: 1}\ndemand: {heat: 1}\nimports: {main: {carrier: heat, price: 1}}"
    files = {"village.osm": (ROOT / "tests/fixtures/village.osm").read_bytes()}
    places = load(merged(example, HEAT, frame), files).grid.places
    assert places.layers["sites"] == ["works"]
    assert list(places.texts("storeys").values()) == ["3.5", "4", "1.5", "1.5"]
