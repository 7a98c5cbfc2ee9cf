"""Each further rule of the model on a case small enough to work out by hand: its cost, and the case as text or data.

The names are those of the constraints that a case tries, or else of its feature.
"""

import math

from borefield_cases import BOREFIELD_FEATURES
from helpers import ROOT, at, keys_at, merged
from temperature_cases import TEMPERATURE_FEATURES

ONE = "time: {steps: 1}\ncarriers: {e: }\ndemand: {e: 4}\nimports: {grid: {carrier: e, price: 10}}"
YEARS = merged(ONE, "time: {years: [2020, 2021, 2022]}")
GROUP = merged(
    ONE,
    """technologies: {a: {output: e, capex: 1, lifetime: 1}, b: {output: e, capex: 20, lifetime: 1}}
groups: {g: {members: [a, b]}}""",
)
DEAR_GROUP = merged(GROUP, "technologies: {a: {capex: 15}}")
STORE = """time: {steps: 2}
carriers: {e: }
demand: {e: {hour: [0, 4]}}
imports: {grid: {carrier: e, price: {hour: [1, 100]}}}
storage: {s: {carrier: e, capex: 0, energy_capex: 2, lifetime: 1}}
"""
CHP = """time: {steps: 3}
carriers: {gas: , e: , heat: {dump: true}}
demand: {heat: {hour: [1, 3, 6]}}
imports: {main: {carrier: gas, price: 1}, warm: {carrier: heat, price: 0.5}}
exports: {sale: {carrier: e, price: 0}}
technologies:
  chp: {input: gas, output: {e: 0.25, heat: 0.5}, rated_on: heat, existing: [{capacity: 4}], follow: heat}
"""
EITHER = """time: {steps: 2}
carriers: {e: }
demand: {e: {region: {site: {hour: [4, 2]}, default: 0}}}
imports: {grid: {carrier: e, price: 20}}
technologies:
  sun: {output: e, capex: 1, lifetime: 1, availability: {hour: [1, 0]}}
  firm: {output: e, capex: 3, lifetime: 1}
groups: {g: {members: [sun, firm], choose: 1}}
"""
# From the works, one link leads to a crossing. North and South have two links each, with a building at the end of each
# link: a and b, and c and d. Their loads are 6, 2, 3 and 1. All links and service pipes are 1 km long.
# A km of pipe costs 5 a year, and a unit of heat 1 from the pipes or 10 from a pump.
TWO_STREETS = """time: {steps: 1}
map:
  buildings: {file: "FOLDER/places.csv", where: {kind: home}}
  sites: {file: "FOLDER/places.csv", where: {kind: plant}}
  junctions: "FOLDER/places.csv"
  streets: "FOLDER/streets.csv"
carriers: {water: , power: , gas: , heat: }
demand: {heat: {attribute: load, unit: MW}}
imports: {waste: {carrier: water, price: 1, regions: sites}, grid: {carrier: power, price: 10}}
technologies:
  substation: {input: water, output: {heat: 1}, capex: 0, lifetime: 10, max_capacity: 9, regions: buildings}
  pump:
    {input: power, output: {heat: 1}, capex: 0, lifetime: 10, max_capacity: 9, retire_early: true, regions: buildings}
groups: {heating: {members: [substation, pump], choose: 1}}
networks: {pipe: {carrier: water, links: streets, capex: 0, install_cost: 50, lifetime: 10, max_capacity: 20}}
""".replace("FOLDER", (ROOT / "tests" / "two_streets").as_posix())
TWO_YEARS = merged(TWO_STREETS, "time: {years: {2030: 1, 2031: 1}}")
# No pipes, but a boiler whose gas costs 6. Each street's main costs 20 a year.
GAS_STREETS = merged(
    TWO_STREETS,
    """networks: remove
imports: {waste: remove, main: {carrier: gas, price: 6, main_upkeep: 10}}
technologies:
  substation: remove
  boiler:
    {input: gas, output: {heat: 1}, capex: 0, lifetime: 10, max_capacity: 9, retire_early: true, regions: buildings}
groups: {heating: {members: [boiler, pump]}}""",
)
LOSSY = """time: {steps: 1}
carriers: {e: }
regions: [a, b, c]
demand: {e: {region: {a: 0, b: 4, c: 1}}}
imports: {grid: {carrier: e, price: {region: {a: 1, default: 10}}}}
networks:
  n:
    {carrier: e, capex: 0.1, lifetime: 1, fixed_loss: 0.5,
     links: [{from: a, to: b, length: 2}, {from: a, to: c, length: 40}]}
"""
BILLED = """time: {start: 2018-01-01, steps: 365, step_hours: 24}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, tariff: {}}}
"""
LOOP = """time: {steps: 1}
carriers: {e: }
regions: [a, b, c]
demand: {e: {region: {c: 9, default: 0}}}
imports: {grid: {carrier: e, price: 1, regions: [a]}, dear: {carrier: e, price: 10, regions: [c]}}
networks:
  n: {carrier: e, physics: dc, links: [{from: a, to: b}, {from: b, to: c}, {from: a, to: c}]}
"""
FEEDER = """time: {steps: 1}
carriers: {e: }
regions: [a, b]
demand: {e: {region: {a: 0, b: 1}}}
imports: {grid: {carrier: e, price: 1, regions: [a]}, dear: {carrier: e, price: 10, regions: [b]}}
networks:
  n: {carrier: e, source: a, existing: [{capacity: 1000}]}
"""
AC_FEEDER = merged(
    FEEDER,
    """networks:
  n: {physics: ac, base_power: 1, min_voltage: 0.9, links: [{from: a, to: b, resistance: 0.05, reactance: 1e-4}]}""",
)
GAS_FEEDER = merged(
    FEEDER,
    """demand: {e: {region: {b: 150}}}
networks:
  n: {physics: gas, source_pressure: 100, min_pressure: 80, max_pressure: 200,
      links: [{from: a, to: b, pipe_factor: 2}]}""",
)
BOILERS = """time: {steps: 1, seasons: {all: 8760}}
carriers: {heat: {lost_load: 1}}
demand: {heat: 1.5}
technologies: {boiler: {output: heat, unit_size: 1, outage_rate: 0.1}}
"""
TWO_BOILERS = merged(BOILERS, "technologies: {boiler: {existing: [{capacity: 2}]}}")
LOAD_LEVELS = merged(
    """time: {steps: 150, load_levels: 2}
carriers: {e: }
technologies: {t: {output: e, capex: 1, lifetime: 1, variable_om: 1}}
""",
    at("demand.e.hour", list(range(1, 151))),
)
"""It has more kinds of step than a small case starts with, so that its design is made on levels."""
VENDOR = """time: {steps: 1}
carriers: {e: {lost_load: 10}}
demand: {e: 1}
technologies: {t: {output: e, capex: 3, lifetime: 1}}
uncertainty:
  load:
    target: demand.e
    outcomes: [{scale: 1, probability: 0.5}, {scale: 2, probability: 0.3}, {scale: 4, probability: 0.2}]
"""
ENGINE = """time: {steps: 6, start: 2025-06-30 22:00}
carriers: {e: {dump: true}}
demand: {e: 0}
imports: {grid: {carrier: e, price: 10}}
technologies: {t: {output: e, variable_om: 1, existing: [{capacity: 4}]}}
"""
MOVABLE = """time: {steps: 4}
carriers: {e: }
demand: {e: {hour: [0, 8, 0, 0]}}
imports: {grid: {carrier: e, price: {hour: [6, 10, 4, 1]}}}
flexible: {f: {carrier: e, share: 0.5, hours: 1, max_power: 3, price: 2}}
"""
FLEET = """time: {steps: 3}
carriers: {e: }
demand: {e: {hour: [0, 4, 0]}}
imports: {grid: {carrier: e, price: {hour: [5, 20, 1]}}}
fleets: {vans: {carrier: e, vehicles: 2, plugged_in: 00:00-02:00, energy: 2, charger: 4}}
"""


def plant(keys):
    """Return ONE with a plant `t` that has these further keys."""
    return merged(ONE, "technologies: {t: {output: e, lifetime: 1}}", keys_at("technologies.t", keys))


def engine(demand, keys):
    """Return ENGINE with this demand in its six steps, and with further keys for its plant."""
    return merged(ENGINE, at("demand.e.hour", demand), keys_at("technologies.t", keys))


def unit(demand, keys):
    """Return the same as `engine`, with a plant that is one unit and runs at half load or more."""
    return merged(engine(demand, keys), "technologies: {t: {unit_size: 4, min_load: 0.5}}")


def billed(tariff):
    return merged(BILLED, keys_at("imports.grid.tariff", tariff))


RENOVATED = merged(ONE, """time: {years: {2030: 1, 2031: 1}}
imports: {grid: {price: {year: {2030: 10, 2031: 40}}}}
renovations:
  light: {carrier: e, saves: 25 %, cost: 4, lifetime: 2}
  deep: {carrier: e, saves: 50 %, cost: 40, lifetime: 2}""")  # fmt: skip

FEATURES = {
    # 3 move by one step; the cheapest step is out of reach.
    "flexible": (5 * 10 + 3 * (4 + 2), MOVABLE),
    "shedding": (2 * 5, """time: {steps: 2}
carriers: {e: {lost_load: 5}}
demand: {e: {hour: [2, 0]}}
imports: {grid: {carrier: e, price: {hour: [99, 9]}}}
exports: {sale: {carrier: e, price: {hour: [50, 0]}}}
flexible: {f: {carrier: e, share: 1, hours: 1}}"""),
    # They are away in the cheapest step.
    "fleet": (4 * 5 + 4 * 20, FLEET),
    # 8 are drawn and 6.4 stored. The 2.4 that the trips leave give 1.92.
    "chargers": (8 * 5 + 1.92 * 3 + 2.08 * 20,
        merged(FLEET, "fleets: {vans: {battery: 9, efficiency: 0.8, feed_back: true, variable_om: 3}}")),
    # Storing 1 costs 10, so the trips are missed, as the demand is.
    "missed_driving": (8 * 7, merged(FLEET, "carriers: {e: {lost_load: 7}}", "fleets: {vans: {efficiency: 0.5}}")),
    # Started for the last step, it runs on at half load through the first two of the cycle.
    "min_up": (4 + 2 + 2, unit([0, 0, 0, 0, 0, 4], "min_up: 2.5")),
    # It rests for three steps, but not for the one between the two loads.
    "min_down": (4 + 2 + 4, unit([4, 0, 4, 0, 0, 0], "min_down: 2")),
    # A stop costs 3: more than half load for one step, less than for three.
    "stops": (4 + 2 + 4 + 3, unit([4, 0, 4, 0, 0, 0], "stop_cost: 3")),
    "max_starts": (4 + 2 + 4, unit([4, 0, 4, 0, 0, 0], "max_starts: 1")),
    # By 1.5 a step, on both sides of the peak.
    "ramp_up ramp_down": (1 + 2.5 + 4 + 2.5 + 1, engine([4, 0, 0, 0, 0, 0], "ramp: 0.375")),
    # It starts and stops at half load, and moves by 1 in between.
    "unit_ramp_up unit_ramp_down": (2 + 3 + 4 + 3 + 2, unit([4, 0, 0, 0, 0, 0], "ramp: 25 %/h")),
    # The first two steps lie in June.
    "maintenance": (1 + 2 + 4 * 10, engine([1, 2, 1, 1, 1, 1], "maintenance: [{from: 07-01, to: 07-01}]")),
    # It can give 0, 2, 2, 3, 4 and 4.
    "derating": (15 + 9 * 10, engine([4, 4, 4, 4, 4, 4], "derating: {temperature: "
        "{hour: [-21, -20, -10, 0, 10, 30]}, points: {-10: 0.5, 10: 1}, min_temperature: -20}")),
    "min_capacity": (6 * 20, plant("capex: 20, min_capacity: 6")),
    "max_build": (1 + 3 * 10, plant("capex: 1, max_build: 1")),
    "first_year": (4 * 10 + 2 * 4, merged(YEARS, plant("capex: 1, first_year: 2021"))),
    "last_year": (4 + 2 * 40, merged(YEARS, plant("capex: 1, last_year: 2020"))),
    "age": (2 * 40, merged(YEARS, plant("lifetime: 10, existing: [{capacity: 4, age: 9}]"))),
    "presence": (4 + 30, plant("capex: 1, annual_cost: 30, max_capacity: 100")),
    "absence": (40, plant("capex: 1, annual_cost: 37, max_capacity: 100")),
    # One unit of 3 at 2 each and 1 bought; two sizes together would cost 3 x 2 + 1 x 5.
    "catalogue": (6 + 10, plant("sizes: [1, 3], capex: {size: {1: 5, 3: 2}}")),
    # Closing 2 of 4 saves 2 x 3 in 2021 and 2022, but they cannot come back in 2022: 1 x 10 is bought then.
    "stays_closed whole_retirement": (12 + 2 * 6 + 10, merged(YEARS, """
demand: {e: {year: {2020: 4, 2021: 0, 2022: 3}}}
technologies: {t: {output: e, existing: [{capacity: 4}], unit_size: 2, fixed_om: 3, retire_early: true}}""")),
    # Each new MW closes 2 old ones; 2 new ones leave 2 of the 6, and no more may close.
    "replacement only_replaced": (2 * 1 + 2 * 5, merged(ONE, """technologies:
  old: {output: e, existing: [{capacity: 6}], fixed_om: 5}
  new: {output: e, capex: 1, lifetime: 1, replaces: {old: 2}, max_capacity: 2}""")),
    "import_max_energy": (3 * 10 + 50,
        merged(ONE, "imports: {grid: {max_energy: 3}, dear: {carrier: e, price: 50}}")),
    "technology_max_energy": (3 + 10, plant("capex: 1, max_energy: 3")),
    "unserved_limit": (3 * 2 + 10, merged(ONE, "carriers: {e: {lost_load: 2}}", "limits: {unserved: {e: 3}}")),
    "group_min_capacity": (6 * 15, merged(DEAR_GROUP, "groups: {g: {min_capacity: 6}}")),
    "group_max_capacity": (3 + 10, merged(GROUP, "groups: {g: {max_capacity: 3}}")),
    "group_max_build": (2 + 20, merged(GROUP, "groups: {g: {max_build: 2}}")),
    "group_max_energy": (1 + 30, merged(GROUP, "groups: {g: {max_energy: 1, carrier: e}}")),
    "group_min_share": (3 * 15 + 10, merged(DEAR_GROUP, "groups: {g: {min_share: 75 %, carrier: e}}")),
    "group_max_share": (2 + 20, merged(GROUP, "groups: {g: {max_share: 0.5, carrier: e}}")),
    "carbon price": (4 * (10 + 0.5 * 6), merged(ONE, "imports: {grid: {co2: 0.5}}", "economics: {carbon_price: 6}")),
    "tax by component": (4 * (1 + 2 * 3),
        merged(plant("capex: 1, co2: 2, carbon_price: 3"), "economics: {carbon_price: 100}")),
    "connection": (4 * 2 + 25, merged(ONE, "imports: {near: {carrier: e, price: 2, max: 9, connection_cost: 25}}")),
    "auxiliary": (2 * 10 + 1 * 3 - 2 * 4, """time: {steps: 1}
carriers: {gas: , e: , heat: }
demand: {heat: 1}
imports: {main: {carrier: gas, price: 10}, grid: {carrier: e, price: 30}}
technologies: {t: {input: gas, output: {heat: 0.5}, auxiliary: {e: 0.1}, fuel_bonus: 4, existing: [{capacity: 1}]}}"""),
    # 100 are paid after one year; 7 of 10 years come back after three.
    "salvage": (100 / 1.1 + 5 * (1 / 1.1 + 1 / 1.1**2 + 1 / 1.1**3) - 70 / 1.1**3, """time: {steps: 1, years: {2020: 3}}
economics: {discount_rate: 0.1, capital: upfront, salvage: true, paid_at: end, invested_at: end}
carriers: {e: }
demand: {e: 1}
technologies: {t: {output: e, capex: 100, fixed_om: 5, lifetime: 10}}"""),
    # Bought in 2020 and, at 80, in 2023; a quarter is paid by others. 1 of its 3 years is not used, and comes back.
    "renewal": (0.75 * (100 + 80 / 1.1**3 - 80 / 3 / 1.1**5), """time: {steps: 1, years: {2020: 5}}
economics: {discount_rate: 0.1, capital: upfront, salvage: true}
carriers: {e: }
demand: {e: 1}
technologies: {t: {output: e, capex: {year: {2020: 100, 2023: 80}}, grant: 0.25, lifetime: 3}}"""),
    # Of the 4 built in 2020, one unit of 2 closes in 2022. Only the other is renewed in 2023.
    "renewed kept kept_since whole_renewal": (4 * 10 + 7 + 2 * 10 + 7, """time: {steps: 1, years: {2020: 2, 2022: 4}}
economics: {capital: upfront}
carriers: {e: }
demand: {e: {year: {2020: 4, 2022: 1}}}
technologies:
  t: {output: e, capex: 10, install_cost: 7, max_capacity: 6, unit_size: 2, lifetime: 3, max_build: {year: {2020: 9,
      2022: 0}}, retire_early: true}"""),
    # The price is 10, 15 and 22.5. In the last year, 45 buy 2; the other 2 cost 30 each.
    "growth": (2 * 47.5 + 2 * 3 * 30, """time: {steps: 1, years: {2020: 3}}
carriers: {e: }
demand: {e: 4}
imports: {grid: {carrier: e, price: {value: 10, growth: 0.5}}}
technologies: {t: {output: e, variable_om: 30, existing: [{capacity: 4}]}}
limits: {bill: 45}"""),
    # Paid to take energy, two sizes could pass it to and fro and lose half each time. As one store they cannot.
    "store_sizes": (-2 * 100 + 2 * 1, """time: {steps: 2}
carriers: {e: }
demand: {e: {hour: [0, 1]}}
imports: {grid: {carrier: e, price: -100, max: 9}}
storage:
  s: {carrier: e, sizes: [2, 3], max_units: 2, duration: 1, capex: 1, lifetime: 1, charge_efficiency: 0.5}"""),
    "min_level": (4 + 8 * 2, merged(STORE, "storage: {s: {min_level: 0.5}}")),
    "own_charging": (4 * 30 + 4 * 2, merged(STORE, """storage: {s: {charge_from_imports: false}}
technologies: {pv: {output: e, capex: 30, lifetime: 1, availability: {hour: [1, 0]}}}""")),
    "carrier_in": (2 * 4 + 4 * 2, """time: {steps: 2, seasons: {w: 1, s: 1}}
carriers: {heat: , cold: }
demand: {heat: {season: {w: {hour: [0, 4]}, s: 0}}, cold: {season: {s: {hour: [0, 4]}, w: 0}}}
imports: {warm: {carrier: heat, price: &p {hour: [1, 100]}}, cool: {carrier: cold, price: *p}}
storage: {s: {carrier: heat, carrier_in: {s: cold}, capex: 0, energy_capex: 2, lifetime: 1}}"""),
    # Two winter days take 1 each and halve the level first: it must start at 6, all bought in summer.
    "carry season_end start_fits": (6 * 1 + 6 * 2, """time: {steps: 1, seasons: {summer: 3, winter: 2},
      order: [summer, winter]}
carriers: {e: }
demand: {e: {season: {summer: 0, winter: 1}}}
imports: {grid: {carrier: e, price: {season: {summer: 1, winter: 100}}}}
storage:
  s: {carrier: e, carry: seasons, capex: 0, energy_capex: 2, lifetime: 1, standing_loss: {season: {summer: 0,
      winter: 0.5}}}"""),
    # To give 1 in 2022 it must hold 2. Starting with 4 and halving: (4/2 + x)/2 + x = 2, so x = 2/3 in two years.
    "year_start last_lap": (2 * 2 / 3, """time: {steps: 1, years: {2020: 2, 2022: 1}}
carriers: {e: }
demand: {e: {year: {2020: 0, 2022: 1}}}
imports: {grid: {carrier: e, price: {year: {2020: 1, 2022: 100}}}}
storage: {s: {carrier: e, carry: years, duration: 1, existing: [{capacity: 9}], standing_loss: 0.5,
      initial_level: 4}}"""),
    # At half load it is half as efficient: 1 takes as much gas as 2.
    "pieces": ((4 + 4) * 10, """time: {steps: 2}
carriers: {gas: , e: }
demand: {e: {hour: [1, 2]}}
imports: {main: {carrier: gas, price: 10}}
technologies:
  t: {input: gas, output: {e: 0.5}, unit_size: 2, existing: [{capacity: 2}], part_load: {e: {points: {0.5: 0.5,
      0.75: 0.6, 1: 1}}}}"""),
    # It must give 1, 3 and 4, at 2 each, though heat can be bought for 0.5.
    "headroom backup": (8 * 2 + 2 * 0.5, CHP),
    # Power earns 10 per heat, but it may not run harder than the load.
    "no_surplus": (8 * (2 - 10) + 2 * 5, merged(CHP, "imports: {warm: {price: 5}}", "exports: {sale: {price: 20}}")),
    "idle excess_backup": (7 * 2 + 3 * 0.5, merged(CHP, "technologies: {chp: {unit_size: 4, min_load: 0.5}}")),
    # Both together would cost 4 + 2 x 3, but only one may stand.
    "choose": (4 * 3, EITHER),
    # Two units of 1 and 3 are one member.
    "catalogue_presence": (4 * 3, merged(EITHER, "technologies: {firm: {sizes: [1, 3], max_units: 2}}")),
    "force": (4 * 1 + 2 * 20, merged(EITHER, "groups: {g: {force: {sun: [site]}}}", "regions: [site, other]")),
    # The link to b loses 2 x 0.5, half of it at b. That to c would lose 20, so c buys its own.
    # The source is out for a tenth of the time, and then the demand of 4 and the loss of 1 count at 9 each.
    "unfed_loss": (4.5 * 0.1 + 0.9 * 5 + 0.1 * 5 * 9, """time: {steps: 1}
regions: [a, b]
carriers: {e: {lost_load: 9}}
demand: {e: {region: {a: 0, b: 4}}}
imports: {works: {carrier: e, price: 1, regions: [a], outage_rate: 0.1}}
networks: {n: {carrier: e, capex: 0.1, lifetime: 1, fixed_loss: 1, links: [{from: a, to: b, length: 1}]}}
"""),
    "lossy_link": (4 + 1 + 4.5 * 2 * 0.1 + 1 * 10, LOSSY),
    # Each end loses a tenth of the capacity c, so 0.9 c = 4.5 arrive.
    "capacity_loss": (4 + 1 + 0.2 * 5 + 5 * 2 * 0.1 + 1 * 10, merged(LOSSY, "networks: {n: {capacity_loss: 0.1}}")),
    "monthly_peak ratchet": (12 * 5, billed("demand: {all: {price: 5}}")),
    "monthly_energy tier_order tier_full": (8760 + 12 * 100,
        billed("energy: {all: {tiers: [{up_to: 100, price: 2}, {price: 1}]}}")),
    # Each month has 100 hours of its peak of 1 at the higher price.
    "block_energy block_hours block_share": (8760 + 12 * (50 * 2 + 50),
        billed("energy: {all: {tiers: [{up_to: 50, price: 3}, {up_to_hours: 100, price: 2}, {price: 1}]}}")),
    "tier_share": (8760 + 12 * 100,
        billed("energy: {all: {tiers: [{up_to_hours: 100, price: 2}, {price: 1}]}}")),
    "least_bill": (12 * 9, billed("fixed: 2, minimum: 9")),
    "least_annual_bill": (99, billed("fixed: 2, annual_minimum: 99")),
    # 3 are made in the first step, but only the 1 that is bought in the second is credited.
    "net_metering": (0, """time: {steps: 2}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 7}}
exports: {net: {carrier: e, net_metering: grid}}
technologies: {pv: {output: e, existing: [{capacity: 3}], availability: {hour: [1, 0]}}}"""),
    "subsidised": (4 * 1 - 1.5, plant("capex: 1, subsidy: 0.5, max_subsidy: 1.5")),
    "subsidy_cap": (4 - 1, plant("capex: 1, subsidy: 0.5, max_subsidy: 1, sizes: [1.5, 2.5], max_units: 2")),
    # Of 1, 3 and 2 that are bought, the first and the 2 that the second adds are new.
    "subsidised_addition subsidised_expansion subsidised_purchase": (6 - 0.5 * 3, merged(YEARS, """
economics: {capital: upfront}
demand: {e: {year: {2020: 1, 2021: 3, 2022: 2}}}
technologies: {t: {output: e, capex: 1, lifetime: 1, subsidy: 0.5}}""")),
    # 2 are needed for two steps. The fuel gives 1 of those 4, and a store that starts with at least 0.25 the rest.
    "critical_load blackout_availability blackout_fuel blackout_gate blackout_store blackout_start blackout_level "
    "blackout_energy blackout_min_level blackout_link": (8 + 3 / 0.75, """time: {steps: 2}
regions: [a, b]
carriers: {e: , oil: }
demand: {e: {region: {a: 0, b: 4}}}
imports: {grid: {carrier: e, price: 1}, tank: {carrier: oil, price: 9, max: 9, gates: 1}}
technologies: {engine: {input: oil, output: e, existing: [{capacity: 9}]}}
storage: {cell: {carrier: e, capex: 0, energy_capex: 1, lifetime: 1, min_level: 0.25}}
networks: {n: {carrier: e, existing: [{capacity: 9}], links: [{from: a, to: b}]}}
blackout: {hours: 2, critical_load: {e: 0.5}, starts: [0], fuel: {tank: 1}}"""),
    # Half the time the grid is out for 4 hours, of which the store bridges 3.
    "bridging no_charge_in_outage refilled": (0.5 * 1 + 0.5 * (0.75 * 1 + 0.25 * 10), """time: {steps: 1}
carriers: {e: {lost_load: 10}}
demand: {e: 1}
imports: {grid: {carrier: e, price: 1, outage_rate: 0.5, outage_duration: 4}}
storage: {cell: {carrier: e, duration: 3, existing: [{capacity: 1}]}}"""),
    # Two of the night's three steps fill the van, so it makes up for an outage of one step and loses no trip.
    "repaid spare_level spare_time falling_behind lost_trips": (
        0.1 * 20 * 365, """time: {seasons: {all: 365}, steps: 6, step_hours: 4}
carriers: {e: {lost_load: 5}}
imports: {grid: {carrier: e, price: 0.1, outage_rate: 1 %, outage_duration: 4}}
fleets: {vans: {carrier: e, vehicles: 1, plugged_in: 20:00-08:00, energy: 20, charger: 2.5, battery: 20}}"""),
    # The second line is too dear, so 0.5 are bought at b.
    "rating rating_back voltage_drop_if_built voltage_drop_if_built_back phase_if_built phase_if_built_back": (
        1 + 0.5 * 10, """time: {steps: 1}
carriers: {e: }
regions: [a, b]
demand: {e: {region: {a: 0, b: 1.5}}}
imports: {grid: {carrier: e, price: 1, max: 1, regions: [a]}, dear: {carrier: e, price: 10, regions: [b]}}
networks:
  n: {carrier: e, physics: ac, source: a, base_power: 1, existing: [{capacity: 2}],
      links: &l [{from: a, to: b, reactance: 0.01}]}
  m: {carrier: e, physics: ac, base_power: 1, capex: 99, lifetime: 1, max_capacity: 2, links: *l}"""),
    "cost_factor": (4 + 1 + 4.5 * 2 * 0.1 * 3 + 1 * 10, merged(LOSSY,
        "networks: {n: {links: [{from: a, to: b, length: 2, cost_factor: 3}, {from: a, to: c, length: 40}]}}")),
    # Alone, a, b and c would join. South would save 36 for 20 and joins whole, although d saves only 9 for 10.
    "one_kind area_supply stays_on_network": (2 * (9 * 5 + 12), merged(TWO_YEARS, "map: {decide_by: street}")),
    # The first year's 3 km reach a. The second year's reach c or b, and c saves more.
    "max_trench": ((15 + 6 + 60) + (25 + 9 + 30), merged(TWO_YEARS, "networks: {pipe: {max_trench: 3}}")),
    "max_connections joining joining_in_fact": ((15 + 6 + 60) + (25 + 9 + 30),
        merged(TWO_YEARS, "networks: {pipe: {max_connections: 1}}")),
    # Gas saves North 32 and South 16, so only North keeps its main.
    "main stays_given_up": (2 * (20 + 8 * 6 + 4 * 10), merged(GAS_STREETS, "time: {years: {2030: 1, 2031: 1}}")),
    # Light saves 1 of 4 for 2 a year, and deep 2 for 20. Only the second year's price pays for deep.
    "one_renovation stays_renovated renovation_paid renovation_paid_once renovation_made": (
        3 * 10 + 2 + 2 * 40 + 2 + 20, RENOVATED),
    "renovation_begun max_renovations": (
        4 * 10 + 2 * 40 + 20, merged(RENOVATED, "limits: {renovation_rate: {year: {2030: 0, 2031: 1}}}")),
    # A life of one year is bought three times in three.
    "renovation_renewed": (3 * (3 * 10 + 4), merged(ONE, """economics: {capital: upfront}
time: {years: {2030: 3}}
renovations: {light: {carrier: e, saves: 25 %, cost: 4, lifetime: 1}}""")),
    # The direct link takes two thirds, so with 4 on it only 6 get through.
    "kirchhoff": (6 + 3 * 10, merged(LOOP, "networks: {n: {existing: [{capacity: 4}]}}")),
    # With all three only 7.5 would get through; without the weak direct link, 9 do.
    "kirchhoff_if_built kirchhoff_if_built_back": (9 + 18 * 0.1, merged(LOOP, """networks:
  n: {capex: 0.1, lifetime: 1, max_capacity: 9,
      links: [{from: a, to: b}, {from: b, to: c}, {from: a, to: c, length: 100, reactance: 1}]}""")),
    # V (1 - V) / 0.05 = 1 gives the voltage; the source gives (1 - V) / 0.05.
    "voltage_drop phase reactive_balance": ((1 - (1 + math.sqrt(0.8)) / 2) / 0.05, AC_FEEDER),
    # At most 2 sqrt(100^2 - 80^2) = 120 get through.
    "weymouth": (120 + 30 * 10, GAS_FEEDER),
    # 200 need an outlet of sqrt(80^2 + 100^2), and burn 0.001 of themselves for each kPa above 100.
    "min_ratio max_ratio compressor_gas": (
        200 * (1 + 0.001 * (math.hypot(80, 100) - 100)),
        merged(GAS_FEEDER, """demand: {e: {region: {b: 200}}}
networks:
  n: {links: [{from: a, to: b, pipe_factor: 2, compressor: {min_ratio: 1.1, max_ratio: 1.8, gas_use: 0.001}}]}"""),
    ),
    # One of two is out with a probability of 2 x 0.1 x 0.9, and 0.5 are then missing. With 0.01, all 1.5 are.
    "reserve": ((0.18 * 0.5 + 0.01 * 1.5) * 8760, merged(TWO_BOILERS, "limits: {unserved: {heat: 9999}}")),
    "outages has_units": ((0.18 * 0.5 + 0.01 * 1.5) * 8760, TWO_BOILERS),
    # The engine makes 3 for its heat, of which 1 is used and earns the premium.
    "unpaid_output dumped_unpaid": (-40, """time: {seasons: {all: 1}, steps: 1}
carriers: {e: {dump: true}, heat: , gas: }
demand: {e: 1, heat: 3}
imports: {main: {carrier: gas}}
technologies:
  t: {input: gas, output: {e: 1, heat: 1}, rated_on: e, existing: [{capacity: 5}], premium: {price: 40, years: 1}}"""),
    "sold": (3 * 10 + 20, merged(ONE, "imports: {grid: {max: 3}}", "carriers: {e: {lost_load: 20, sale_price: 15}}")),
    "saving": (4, merged(plant("capex: 1"), """variants: {plain: {technologies: {t: remove}}}
reference: {variant: plain, saving: {cost: 1}}""")),
    # The worst 20 % is a load of 4. With half the weight on it, each MW up to 4 saves 0.5 x 2 + 0.5 x 10 > 3.
    "excess": (4 * 3, merged(VENDOR, "risk: {weight: 0.5, level: 0.8}")),
}  # fmt: skip
FEATURES |= TEMPERATURE_FEATURES | BOREFIELD_FEATURES


def feature(name):
    return next(FEATURES[names] for names in FEATURES if name == names or name in names.split())
