"""Plants whose flows follow from temperatures, against values worked out by hand."""

import itertools

import pytest
from helpers import SHARED, errors, load, merged, near, run, solved, uie, values, written
from temperature_cases import (
    AIR,
    BASE,
    COLLECTOR,
    COP_40,
    COP_50,
    COP_70,
    LOOP,
    PUMP,
    ROD,
    SHELL,
    TEMPERATURE_FEATURES,
    WASTE,
    with_plants,
)

from uie_cli.presentation.tables.collectors import collector_table
from uie_cli.results.metrics.self_supply import self_supply

TWO_HOURS = "time: {steps: 2}"
WATER = "carriers: {water: {supply: 50, return: 30}}\nimports: {main: {carrier: water, price: 1}}"
COOLING = "carriers: {cold: {supply: 8, return: 16}}\ndemand: {heat: remove, cold: 8}"
BY_HAND = {
    "a source that is too cold": (10 * (8 + 8 / COP_70), with_plants(
        TWO_HOURS, "sources: {air: {temperature: {hour: [-1, 0]}, min_temperature: 0}}", pump=PUMP, rod=ROD)),
    "a booster on another fuel stands in": (3 * 8 / 0.8 + 10 * 8 / COP_70, with_plants(
        TWO_HOURS, "sources: {air: {temperature: {hour: [-1, 0]}, min_temperature: 0, max: 50}}",
        "carriers: {gas: }\nimports: {main: {carrier: gas, price: 3}}", pump=f"{PUMP}, booster: {{gas: 0.8}}")),
    "a rod inside a pump": (10 * (4 / COP_50 + 4), with_plants(
        AIR, pump=f"{PUMP}, max_temperature: 50, booster: {{e: 1}}")),
    "the least lift": (10 * 8 / (0.5 * 343.15 / 20), with_plants(
        "sources: {air: {temperature: 65}}", pump=f"{PUMP}, min_lift: 20")),
    "derating by the source": (10 * (5 / COP_70 + 3), with_plants(
        AIR, pump=f"{PUMP}, derating: {{points: {{-10: 0, 10: 0.1}}}}", rod=ROD)),
    "a year's heat": (10 * (1 + 4), with_plants(
        "sources: {air: {temperature: 8, max_energy: 3}}", pump="input: e, output: {heat: 4}, source: air", rod=ROD)),
    "two pumps share a source": (10 * (1 + 4), with_plants(
        "sources: {air: {temperature: 8, max: 3}}", one="input: e, output: {heat: 4}, source: air",
        two="input: e, output: {heat: 4}, source: air", rod=ROD)),
    "a source in one region": (10 * (8 / COP_70 + 8), with_plants(
        "regions: [a, b]\nsources: {air: {temperature: {region: {a: 0}}, regions: [a]}}", pump=PUMP, rod=ROD)),
    "down a level": (8, with_plants(WATER, "carriers: {water: {supply: 70}}", station="input: water, output: heat")),
    "an import lifts no other water": (5 * 8, with_plants(
        WASTE, "imports: {warm: {carrier: heat, price: 5}}", exchanger="output: heat, source: waste")),
    "a preheater beside a curve": (4 + 10 * 4, with_plants(
        WATER, "carriers: {spare: }", station="input: water, output: heat", rod=ROD,
        idle="input: e, output: spare, unit_size: 50, part_load: {spare: {points: {0.5: 0.9, 1: 1}}}")),
    "a preheater beside a plant that is rated on its input": (10 * 8, with_plants(
        TWO_HOURS, "carriers: {work: }\ndemand: {work: {hour: [0, 1]}, heat: {hour: [16, 8]}}",
        "sources: {air: {temperature: {hour: [50, 70]}}}", exchanger="output: heat, source: air", rod=ROD,
        engine="input: heat, output: {work: 0.1}, rated_on: heat")),
    "one approach for all modes": (10 * 8 / COP_70, with_plants(
        "sources: {air: {temperature: 5}}", pump=f"approach: 5, modes: {{heating: {{{PUMP}}}, rod: {{{ROD}}}}}")),
    "old and new buildings": (4 + 10 * 4 + 8, with_plants(
        WATER, "regions: [old, new]\ncarriers: {heat: {supply: {region: {old: 70, new: 45}}}}",
        station="input: water, output: heat", rod=ROD)),
    "a renovation in one region": (10 * 8 / COP_70 + 5 + 10 * 6 / COP_40, with_plants(
        AIR, SHELL, "regions: [a, b]\nrenovations: {shell: {regions: [b], supply: {region: {b: 40}}}}", pump=PUMP)),
    "a chiller on air": (10 * 8 / (0.4 * 281.15 / 32), with_plants(
        COOLING, "sources: {air: {temperature: 30}}",
        chiller="input: e, output: cold, source: air, carnot: 0.4, approach: 10")),
    # The river takes 5, which is the heat of 4 of cooling.
    "a river takes only so much": (10 * (1 + 4), with_plants(
        COOLING, "sources: {river: {temperature: 20, max: 5}}",
        chiller="input: e, output: {cold: 4}, source: river", poor="input: e, output: cold")),
    "free cooling as a mode": (10 * 8 / 4, with_plants(
        TWO_HOURS, COOLING, "sources: {air: {temperature: {hour: [5, 25]}}}",
        unit="modes: {free: {output: cold, source: air}, driven: {input: e, output: {cold: 4}, source: air}}")),
    "heat from the cooling": (10 * 2, with_plants(
        COOLING, "demand: {heat: 8, cold: 6}", pump="input: e, output: {heat: 4}, source: cold")),
    "a river in a blackout": (10 * 8 / COP_70, with_plants(
        "sources: {air: {temperature: 0, max: 50}}\nblackout: {hours: 1, critical_load: {heat: 1}, remaining: [grid]}",
        pump=PUMP)),
    "sizes": (10 + 10 * 8 / COP_70, merged(
        BASE, AIR, "technologies: {pump: {input: e, output: heat, source: air, carnot: {size: {5: 0.3, 10: 0.5}},"
        " sizes: [5, 10], capex: 1, lifetime: 1}}")),
}  # fmt: skip


@pytest.mark.parametrize("name", BY_HAND)
def test_by_hand(name):
    cost, case = BY_HAND[name]
    assert solved(case)["cost"].item() == near(cost)


def test_the_cops_of_mtress():
    """At 52.247 % of Carnot, 0/35 °C gives 4.6 and 0/55 °C gives 3.1173."""
    temperatures = "carriers: {heat: {supply: {hour: [35, 55]}}}"
    case = with_plants(AIR, TWO_HOURS, temperatures, pump=PUMP.replace("0.5", "52.247 %"))
    assert values(load(case).inputs["efficiency"], carrier="heat") == pytest.approx([4.6, 3.1173], abs=1e-4)


def test_the_collector_of_oemof_thermal():
    curve = "irradiance: 99.84226, outdoor_temperature: 29, efficiency: 0.73, linear_loss: 1.7, quadratic_loss: 0.016"
    inputs = load(with_plants(sun=f"output: heat, collector: {{{curve}}}")).inputs
    assert inputs["availability"].item() * 1000 / 99.84226 == near(0.3017645)


def test_a_collector_is_sized_and_priced_in_square_metres():
    sun = f"{COLLECTOR}, capex: 2 EUR/m2, fixed_om: 1 EUR/m2/year, max_capacity: 15 m2, space: {{land: 2 m2/m2}}"
    case = merged(
        with_plants(rod=ROD),
        "units: {power: MW, currency: EUR}\ndemand: {heat: 8 kW}\nimports: {grid: {price: 10 EUR/kWh}}",
        f"regions: {{site: {{space: {{land: 20}}}}}}\ntechnologies: {{sun: {{{sun}, lifetime: 1}}}}",
    )
    assert solved(case)["cost"].item() == near(3 * 10 + 10 * (8 - 4.88))
    assert solved(merged(case, "regions: remove"))["cost"].item() == near(3 * 15 + 10 * (8 - 15 * 0.488))


@pytest.mark.slow
@pytest.mark.skipif(not SHARED.is_dir(), reason="needs the shared data")
def test_a_flat_collector_gets_the_sunshine_of_its_weather_file():
    pytest.importorskip("pvlib")
    weather = SHARED / "data" / "boulder" / "boulder_tmy2.epw"
    sunshine = f"{{solar: {{weather: {weather}, tilt: 0, azimuth: 180}}}}"
    case = with_plants("time: {steps: 8760}", sun=COLLECTOR.replace("800", sunshine), rod=ROD)
    on_the_ground = sum(float(line.split(",")[13]) for line in weather.read_text().splitlines()[8:])
    assert load(case).inputs["collector_irradiance"].sum().item() == pytest.approx(on_the_ground, rel=0.01)


def test_renovations_over_two_years_against_all_sequences():
    """The pump gets to 50 °C, and a rod does the rest."""
    prices = (4, 20)
    # Each state has its yearly cost, its demand and the electricity for a unit of it.
    states = [(0, 8, 0.5 / COP_50 + 0.5), (3, 7, 0.5 / COP_50 + 0.5), (22, 6, 1 / COP_40)]
    sequences = itertools.combinations_with_replacement(states, 2)
    least = min(
        sum(cost + price * demand * power for price, (cost, demand, power) in zip(prices, sequence, strict=True))
        for sequence in sequences
    )
    case = with_plants(
        AIR,
        SHELL,
        "time: {years: [2030, 2031]}\nimports: {grid: {price: {year: {2030: 4, 2031: 20}}}}",
        "renovations: {shell: {cost: 22}, loft: {carrier: heat, saves: 0.125, cost: 3, lifetime: 1}}",
        pump=f"{PUMP}, max_temperature: 50",
        rod=ROD,
    )
    result = solved(case)
    assert result["cost"].item() == near(least)
    assert values(result["renovated"], renovation="shell") == [0, 1]


def test_an_uncertain_temperature_changes_the_cop_and_the_reach():
    outcomes = "outcomes: [{value: 40, probability: 0.5}, {value: 70, probability: 0.5}]"
    uncertain = f"uncertainty: {{need: {{target: carriers.heat.supply, {outcomes}}}}}"
    case = with_plants(AIR, uncertain, pump=f"{PUMP}, max_temperature: 50", rod=ROD)
    assert solved(case, is_uncertain=True)["cost"].item() == near(5 * 8 / COP_40 + 5 * (4 / COP_50 + 4))


@pytest.mark.parametrize("method", ["typical_days: 2", "load_levels: 2"])
def test_shortened_time_gives_the_cost_of_all_steps(method):
    air = [-10, 0, 5, 10, -5, 20, 15, 2]
    supply = [min(70, 60 - degrees) if degrees < 20 else 40 for degrees in air]
    power = 0
    for outdoors, needed in zip(air, supply, strict=True):
        reached = min(needed, 50)
        share = (reached - 30) / (needed - 30)
        power += 8 * (share * (reached - outdoors) / (0.5 * (reached + 273.15)) + 1 - share)
    curve = f"{{heating_curve: {{outdoor_temperature: {{hour: {air}}}, points: {{-10: 70, 20: 40}}}}}}"
    case = with_plants(
        f"time: {{steps: 8, step_hours: 12, {method}}}\nsources: {{air: {{temperature: {{hour: {air}}}, max: 99}}}}",
        f"carriers: {{heat: {{supply: {curve}}}}}",
        pump=f"{PUMP}, max_temperature: 50",
        rod=ROD,
    )
    assert run(case).result["cost"].item() == near(10 * 12 * power)


@pytest.mark.slow
def test_a_regenerator_on_a_loop_with_a_borefield_must_be_warmer_than_the_ground():
    """The field takes heat from 13 °C, so air at 14.5 °C gives half of the capacity, though the loop is at 10 °C."""
    case = """
    time: {steps: 12, step_hours: 730}
    carriers: {loop: {supply: 10, return: 6}}
    demand: {loop: 0.001}
    sources: {air: {temperature: 14.5}}
    technologies:
      field: {borefield: {carrier: loop, conductivity: 2, ground_temperature: 10}, capex: 80 EUR/m, lifetime: 20}
      regenerator: {output: loop, source: air, capex: 1, lifetime: 20}
    units: {currency: EUR}
    """
    inputs = load(case).inputs
    assert values(inputs["availability"], technology="regenerator") == near([0.5])


def test_a_regenerator_fills_a_borefield_with_nothing_to_top_it_up():
    """The field takes heat from 14 °C, so air at 15.5 °C gives half of the regenerator's capacity."""
    pytest.importorskip("pygfunction")
    ground = "conductivity: 2, ground_temperature: 12, max_temperature: 16, years: 20"
    case = merged(
        with_plants(pump="input: e, output: {heat: 4}, source: field", regenerator="output: field, source: air"),
        "time: {steps: 12, step_hours: 730}",
        "sources: {air: {temperature: {hour: [0, 0, 0, 0, 0, 15.5, 15.5, 15.5, 0, 0, 0, 0]}}}",
        "demand: {heat: {hour: [40, 40, 40, 0, 0, 0, 0, 0, 0, 40, 40, 40]}}",
        f"technologies: {{field: {{borefield: {{{ground}}}, capex: 80, lifetime: 20}}}}",
    )
    result = run(case, gap=0.01).result
    assert values(result["availability"], technology="regenerator", hour=[0, 6]) == near([0, 0.5])
    assert result["output"].sel(process="regenerator").sum() > 1


def test_a_river_is_no_supply_of_the_site_itself():
    assert self_supply(solved(BY_HAND["a river takes only so much"][1])) == {}


def test_the_collectors_are_listed_by_area():
    (table,) = collector_table(solved(merged(TEMPERATURE_FEATURES["collector"][1], "time: {step_hours: 1000}")))
    assert table.rows == [["sun", 16.39, 8000, 488]]


def test_a_preheater_alone_is_blamed(tmp_path):
    ran = uie("solve", written(tmp_path, with_plants(WATER, station="input: water, output: heat")))
    assert ran.exit_code == 3
    assert "the share of preheating of station" in " ".join(ran.output.split())


def test_an_exchanger_that_is_of_no_use_gets_a_warning():
    case = with_plants(LOOP, "time: {seasons: {all: 8760}}", station="input: loop, output: heat", rod=ROD)
    assert ["can never heat 'heat'" in warning.message for warning in load(case).warnings] == [True]


BLACKOUT = "blackout: {hours: 1, critical_load: {heat: 1}}"
TANK = "storage: {tank: {carrier: heat, duration: 1, capex: 1, lifetime: 1}}"
CURVE = "unit_size: 1, part_load: {heat: {points: {0.5: 0.9, 1: 1}}}"
REFUSED = [
    ("is neither a source nor a carrier", with_plants(pump=PUMP)),
    ("needs the temperatures of 'gas'", with_plants("carriers: {gas: }", pump=PUMP.replace("air", "gas"))),
    ("needs the temperatures of 'e'", with_plants(AIR, pump="output: e, source: air")),
    ("needs a COP", with_plants(AIR, pump="input: e, output: heat, source: air")),
    ("cannot stand beside a COP", with_plants(AIR, pump=PUMP.replace("heat", "{heat: 3}"))),
    ("needs 'source'", with_plants(pump=f"{ROD}, carnot: 0.5")),
    ("needs a plant with one output", with_plants(AIR, pump="output: {heat: 1, e: 1}, rated_on: e, source: air")),
    ("one of its other flows", with_plants(LOOP, pump=PUMP.replace("air", "loop") + ", auxiliary: {loop: 0.7}")),
    ("is used twice", with_plants("sources: {grid: {temperature: 0}}", rod=ROD)),
    ("would not follow the curve", with_plants(LOOP, pump=f"{PUMP.replace('air', 'loop')}, {CURVE}")),
    ("is in none of its regions", with_plants(
        "regions: [a, b]\nsources: {air: {temperature: 0, regions: [a]}}", pump=f"{PUMP}, regions: [b]")),
    ("must be 'heat'", with_plants(AIR, pump=f"{PUMP}, rated_on: e")),
    ("counts only with 'max_temperature'", with_plants(AIR, pump=f"{PUMP}, booster: {{e: 1}}")),
    ("counts only with 'carnot'", with_plants(rod=f"{ROD}, approach: 5")),
    ("counts only with a mode", with_plants(rod=f"approach: 5, modes: {{rod: {{{ROD}}}}}")),
    ("counts only with an output that heats", with_plants(COOLING, unit="output: cold, max_temperature: 9")),
    ("is missing", with_plants(rod=f"{ROD}, derating: {{min_temperature: 0}}")),
    ("cannot stand beside 'collector'", with_plants(sun=f"{COLLECTOR}, input: e")),
    ("cannot stand beside 'blackout'", merged(TEMPERATURE_FEATURES["preheating"][1], BLACKOUT)),
    ("cannot stand beside 'blackout'", with_plants(AIR, SHELL, BLACKOUT, pump=PUMP)),
    ("cannot stand beside 'follow'", with_plants(WASTE, unit="output: heat, source: waste, follow: heat")),
    ("must then go to the demand alone", with_plants(AIR, SHELL, TANK, pump=PUMP)),
    ("vary by region, but 'storage.tank'", with_plants(
        TANK, "regions: [a, b]\ncarriers: {heat: {supply: {region: {a: 70, b: 60}}}}", rod=ROD)),
    ("is 30 °C where the supply is 25 °C", with_plants(SHELL, "renovations: {shell: {supply: 25}}", rod=ROD)),
]  # fmt: skip


@pytest.mark.parametrize(("message", "case"), REFUSED, ids=[message for message, _ in REFUSED])
def test_refused(message, case):
    assert any(message in finding.message for finding in errors(case))
