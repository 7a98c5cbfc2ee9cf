"""Heat pumps, exchangers, boosters and collectors, on cases small enough to work out by hand.

A case has one hour unless it says otherwise, electricity costs 10, and all plants stand already.
"""

from helpers import merged

BASE = """time: {steps: 1}
units: {power: kW}
carriers: {e: , heat: {supply: 70, return: 30}}
demand: {heat: 8}
imports: {grid: {carrier: e, price: 10}}
"""
STANDS = "existing: [{capacity: 100}]"


def with_plants(*parts, **plants):
    """Return BASE with further parts, and with a plant for each text of keys."""
    return merged(BASE, *parts, *(f"technologies: {{{name}: {{{keys}, {STANDS}}}}}" for name, keys in plants.items()))


ROD = "input: e, output: heat"
PUMP = "input: e, output: heat, source: air, carnot: 0.5"
AIR = "sources: {air: {temperature: 0}}"
COP_70 = 0.5 * 343.15 / 70
COP_50 = 0.5 * 323.15 / 50
COP_40 = 0.5 * 313.15 / 40
LOOP = """carriers: {loop: {supply: 14, return: 10}, cold: {supply: 6, return: 12}}
imports: {well: {carrier: loop, price: 1}}"""
WASTE = "sources: {waste: {temperature: 40}}"
COLLECTOR = """output: heat, collector:
  {irradiance: 800, outdoor_temperature: 10, efficiency: 0.8, linear_loss: 3, quadratic_loss: 0.02}"""
SHELL = "renovations: {shell: {carrier: heat, saves: 0.25, cost: 5, lifetime: 1, supply: 40, return: 30}}"

TEMPERATURE_FEATURES = {
    "heat_pump": (10 * 8 / COP_70, with_plants(AIR, pump=PUMP)),
    # At a COP of 4 the river's 3 make 4. The rod makes the other 4.
    "limited_source": (10 * (1 + 4) + 2 * 3, with_plants(
        "sources: {river: {temperature: 8, max: 3, price: 2}}",
        pump="input: e, output: {heat: 4}, source: river", rod=ROD)),
    # The pump takes 6 of the loop. The chiller gives it 2 x 1.25, and the well the other 3.5.
    "ambient_loop": (10 * (2 + 0.5) + 3.5, with_plants(
        LOOP, "demand: {cold: 2}",
        pump="input: e, output: {heat: 4}, source: loop", chiller="input: e, output: {cold: 4}, source: loop")),
    # From 30 to 40 is a quarter of the way, and on to 50 another. The rod makes the upper half.
    "preheating": (10 * (2 / COP_50 + 4), with_plants(
        AIR, WASTE, exchanger="output: heat, source: waste", pump=f"{PUMP}, max_temperature: 50", rod=ROD)),
    # The network gets three quarters of the way, and loses a fifth.
    "booster": (1 * 6 / 0.8 + 10 * 2 / 0.5, with_plants(
        "carriers: {water: {supply: 65, return: 35}}\nimports: {main: {carrier: water, price: 1}}",
        station="input: water, output: {heat: 0.8}, approach: 5, booster: {e: 0.5}")),
    "renovated_output unrenovated_output": (5 + 10 * 6 / COP_40, with_plants(AIR, SHELL, pump=PUMP)),
    # A square metre gives 640 - 3 x 40 - 0.02 x 1600 = 488 W.
    "collector": (2 * 8 / 0.488, merged(
        BASE, f"technologies: {{sun: {{{COLLECTOR}, capex: 2, lifetime: 1}}}}")),
}  # fmt: skip

TEMPERATURE_SPOILS = [
    ("heat_pump", "heat pumps", "the input of pump by its COP", {"source_temperature": 5}),
    ("ambient_loop", "heat pumps", "the heat between pump and its source", {"auxiliary": 0}),
    ("booster", "heat pumps", "what the booster of station needs", {"reached_temperature": 50}),
    ("preheating", "preheating", "preheating up to what exchanger reaches", {"process_return": 35}),
    ("renovated_output", "renovated plants", "output at the temperatures of another renovation", {"renovated": 0}),
    ("collector", "collectors", "output within the collector's curve", {"collector_above_air": 45}),
]
