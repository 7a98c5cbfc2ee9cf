"""Seeded small cases that between them use every key of the format, for the identity tests.

A case is BASE, one of FRAMES, and some of TRAITS, merged in that order. `<1..3>` stands for a random number between
the two. Every quantity has its own unit, so that a case means the same under any `units`. A new key joins a trait,
or gets one of its own; a trait that only some frames can take names them.
"""

import random
import re
import zlib

import yaml
from helpers import merged, parsed

BASE = """
format: 1
name: identity
units: {power: MW, currency: EUR, co2: t, water: m3}
economics: {discount_rate: <0.01..0.08>}
time: {seasons: {cold: 165, warm: 200}, steps: 3, step_hours: 8}
carriers:
  power: {co2: 0.4 t/MWh}
  gas: {co2: 0.2 t/MWh, label: Natural gas}
  heat: {}
demand:
  power: {hour: [<1..2>, <2..4>, <1..3>], unit: MW}
  heat: {product: [{hour: [<2..5>, <1..3>, <2..5>], unit: MW}, {season: {cold: 1, default: <0.2..0.5>}}]}
imports:
  grid: {carrier: power, price: {hour: [<40..70>, <100..190>, <70..130>], unit: EUR/MWh}, water: 1 m3/MWh}
  main: {carrier: gas, price: <30..50> EUR/MWh, label: Gas main}
  green: {carrier: power, price: <200..260> EUR/MWh, co2: 0 t/MWh, water: 0.3 m3/MWh, primary_energy: 0.5}
technologies:
  boiler: {input: gas, output: {heat: 0.9}, capex: <70..120> EUR/kW, lifetime: 20, max_capacity: 30 MW, label: B}
  pump: {input: power, output: {heat: <2.5..3.5>}, capex: <400..900> EUR/kW, lifetime: 15, max_capacity: 20 MW}
  chp:
    {input: gas, output: {power: 0.38, heat: 0.45}, rated_on: power, capex: <600..1000> EUR/kW, lifetime: 15,
     max_capacity: 4.5 MW}
  pv:
    {output: power, capex: <500..900> EUR/kW, lifetime: 25, max_capacity: 6 MW,
     availability: {hour: [0, <0.3..0.5>, <0.05..0.15>]}}
"""

FRAMES = {
    "pathway": """
economics: {capital: upfront, salvage: true, invested_at: end}
time: {years: {2030: 5, 2035: 20}, order: [warm, cold]}
imports: {main: {price: {value: <30..50> EUR/MWh, growth: 2 %}}}
technologies: {pump: {capex: {value: <600..900> EUR/kW, learning: 2 %, from: 2025}}}
storage:
  cavern: {carrier: gas, duration: 900, existing: [{capacity: 2 MW}], carry: years, initial_level: 300 MWh}
""",
    "district": """
regions: {a: {x: 0, y: 0, space: {roof: <15000..40000> m2}}, b: {x: 1, y: <1..2>, label: East}}
carriers: {heat: {lost_load: <400..900> EUR/MWh}, power: {lost_load: 900 EUR/MWh}}
imports: {main: {max: 40 MW, gates: 1}, grid: {outage_rate: 1 %, outage_duration: 12 h}}
technologies: {boiler: {outage_rate: 3 %, outage_duration: 30 h}, pv: {space: {roof: 6000 m2/MW}}}
networks:
  pipe:
    {carrier: heat, links: all, detour: 1.2, capex: <20..50> EUR/kW/km, lifetime: 30, loss_per_km: 0.02,
     efficiency: 0.99, simultaneous: true}
""",
    "grids": """
regions: [a, b]
time: {seasons: {cold: 365, warm: remove}}
imports: {grid: {regions: [a]}, main: {regions: [a]}}
carriers: {power: {power_factor: {region: {a: 1, b: <0.9..0.99>}}}}
technologies: {pv: {power_factor: -0.98}}
networks:
  cable:
    {carrier: power, physics: ac, source: a, nominal_voltage: 20, power_factor: 0.97, source_voltage: 1.02,
     min_voltage: 0.9, max_voltage: 1.1, rating: current, existing: [{capacity: 15 MW, from: a, to: b}],
     buses: [{region: b, voltage: 1.026, shunt: 1e-4, source: false}],
     links: [{from: a, to: b, length: 2, resistance: 0.6, reactance: 0.5, charging: 1e-5, tap_ratio: 0.99,
              iron_loss: 0.001}]}
  pipeline:
    {carrier: gas, physics: gas, source: a, source_pressure: 400, min_pressure: 200, max_pressure: 600,
     existing: [{capacity: 40 MW}],
     links: [{from: a, to: b, pipe_factor: 0.1 MW/kPa, compressor: {min_ratio: 1, max_ratio: 1.3, gas_use: 1e-4}}]}
""",
    "days": """
time: {seasons: {all: 91.25, cold: remove, warm: remove}, steps: 12, typical_days: 2, start: "2025-01-03", zone: UTC}
carriers: {cold: {lost_load: 300 EUR/MWh}}
demand: {power: {file: loads.csv, column: power, unit: MW, scale: <0.8..1.2>}, heat: {sum: [1 MW, <0.1..1> MW]}}
imports: {grid: {price: {clock: {Mon-Fri 08:00-16:00: <110..190> EUR/MWh, default: <50..80> EUR/MWh}}}}
buildings:
  office:
    {floor_area: 60000, regions: [site], outdoor_temperature: {file: loads.csv, column: air}, irradiance: 100,
     heating_setpoint: 19, cooling_setpoint: 24, heating: 0.9, cooling: 0.5, heat_loss: 1.1, solar_gain: 0.02,
     schedule: 0.8, occupancy: 0.7, area_per_person: 20, fresh_air: 25, ventilation: 1.1, equipment: 10,
     equipment_use: 0.6, base_load: 2, heat_carrier: heat, cooling_carrier: cold, electricity_carrier: power}
technologies:
  pump: {output: {heat: {cop: {source: {file: loads.csv, column: air}, sink: 55, carnot: 0.45}}}}
  pv: {availability: remove, panels: {irradiance: {file: loads.csv, column: sun}, efficiency: 20 %, space: roof}}
storage:
  pit: {carrier: heat, capex: 10 EUR/kW, energy_capex: <1..3> EUR/kWh, lifetime: 25, carry: seasons}
  ice: {carrier: cold, input: power, charge_efficiency: 2.5, duration: 8, capex: 90 EUR/kW, lifetime: 20}
""",
    "mesh": """
regions:
  {a: {latitude: 52, longitude: 5}, b: {latitude: 52.01, longitude: 5}, c: {latitude: 52, longitude: 5.02}}
time: {seasons: {cold: 365, warm: remove}}
imports: {grid: {regions: [a]}}
technologies: {chp: {regions: [c]}, pv: {regions: [b]}, pump: {regions: [a, b]}}
networks:
  line:
    {carrier: power, physics: dc, existing: [{capacity: 2 MW}], capex: <20..60> EUR/kW/km, lifetime: 40,
     max_capacity: 20 MW, links: [{from: a, to: b, reactance: 2}, {from: b, to: c}, {from: a, to: c}]}
""",
    "business": """
time: {years: [2030, 2035]}
reference: {variant: plain, year: 2030, saving: {cost: 2, co2: 1}}
variants: {plain: {technologies: {chp: remove, pv: remove}, groups: remove}}
limits: {below_reference: {co2: <5..20> %}}
""",
    "town": """
time: {seasons: {all: 91.25, cold: remove, warm: remove}, steps: 12, load_levels: 3}
map:
  buildings: {file: places.csv, crs: EPSG:3857, name: place, where: {kind: [home, school]}, space: {roof: roof}}
  sites: {file: places.csv, crs: EPSG:3857, name: place, having: river}
  junctions: {file: places.csv, crs: EPSG:3857, name: place}
  streets: {file: streets.csv, length: metres}
  tolerance: 2 m
  decide_by: street
  connection_rate: <50..90> %
carriers: {water: {}}
imports:
  grid: {price: {clock: {08:00-16:00: <110..190> EUR/MWh, default: 60 EUR/MWh}}}
  main: {main_upkeep: <5..40> EUR/m/year}
demand:
  power: {attribute: kind, values: {school: 0.3 MW, default: 0.1 MW}}
  heat:
    load:
      {energy: {attribute: heat, unit: MWh}, full_load_hours: 4500, hot_water: <5..20> %,
       outdoor_temperature: {file: loads.csv, column: air}, heating_limit: 30}
technologies:
  chp: {output: {heat: remove, water: 0.45}, regions: sites}
  pv: {space: {roof: 6000 m2/MW}, availability: {sum: [0.15]}}
  station: {input: water, output: {heat: 0.98}, capex: 30 EUR/kW, lifetime: 20, regions: buildings}
groups: {heating: {members: [station, boiler], choose: 1}}
networks:
  pipe:
    {carrier: water, links: streets, lifetime: 40, cost_factor: {attribute: ground, values: {rock: 2, default: 1}},
     max_trench: <400..900> m/year, max_connections: 2,
     pipes: {supply: 80, return: 50, pressure_drop: 250 Pa/m, roughness: 0.05 mm, diversity: 0.8, diameters:
       {40: {cost: <200..300> EUR/m, loss: 15 W/m, bore: 43 mm}, 150: {cost: 600 EUR/m, loss: 25 W/m}}}}
  drain: {carrier: heat, links: [{from: a, to: b}], existing: [{capacity: 0.1 MW}], capacity_loss: 0.01}
""",
    "site": """
economics: {capital: upfront, tax_rate: 30 %, basis_reduction: 0.5, inflation: 2 %,
            loan: {share: 0.5, rate: 5 %, years: 8}}
time: {seasons: {all: 1, cold: remove, warm: remove}, steps: 24, step_hours: 365, start: "2025-01-01",
       years: {2025: 20}}
carriers: {heat: {sale_price: 50 EUR/MWh}}
demand: {power: {file: year.csv, column: power, unit: MW}, heat: {sum: [<1..3> MW]}}
imports:
  cable: {carrier: power, price: 300 EUR/MWh, max: 0.1 MW}
  grid:
    price: 10 EUR/MWh
    max: 20 MW
    tariff:
      energy:
        summer: {when: May-Aug, sell: 30 EUR/MWh,
                 tiers: [{up_to: 500 MWh, price: <30..50> EUR/MWh}, {price: 90 EUR/MWh}]}
        spring: {when: Apr, tiers: [{up_to_per_day: 9 MWh, price: 50 EUR/MWh}, {price: 60 EUR/MWh}]}
        autumn: {when: Sep, tiers: [{up_to_hours: 300 h, price: 70 EUR/MWh}, {price: <40..60> EUR/MWh}]}
        october: {when: Oct, tiers: [{up_to_hours_per_day: 9 h, price: 70 EUR/MWh}, {price: 60 EUR/MWh}]}
        rest: {price: <50..90> EUR/MWh}
      demand:
        all: {price: <3..9> EUR/kW, ratchet: {share: 0.8, months: 3}}
        winter: {when: Jan, tiers: [{up_to: 1 MW, price: 9 EUR/kW}, {price: 4 EUR/kW}], ratchet: {share: 0.5, of: Jul}}
      fixed: 900 EUR/month
      fixed_per_day: 20 EUR/day
      minimum: 9000 EUR/month
      minimum_per_day: 100 EUR/day
      annual_minimum: 300000 EUR/year
      holidays: [05-01]
      escalation: 1 %
      prices_of: 2024
exports: {net: {carrier: power, net_metering: grid}, spill: {carrier: power, net_billing: grid}}
technologies:
  pv:
    {availability: {file: year.csv, column: sun}, subsidy: 200 EUR/kW, max_subsidy: <100000..900000> EUR,
     tax_credit: 0.2, depreciation: [0.5, 0.3, 0.2], bonus_depreciation: 0.1, premium: {price: 20 EUR/MWh, years: 8}}
storage: {cell: {carrier: power, duration: 400, capex: <100..400> EUR/kW, lifetime: 12, discharge_efficiency: 0.8}}
limits: {self_sufficiency: {power: <30..60> %}, self_consumption: {power: <60..95> %}}
blackout: {hours: 700 h, critical_load: {power: <20..60> %}, starts: [worst, 03-01],
           fuel: {main: 2000 MWh}, remaining: [cable]}
reference: {variant: do_nothing}
variants: {do_nothing: {technologies: {old: {input: gas, output: {heat: 0.8}, existing: [{capacity: 9 MW}]}}}}
""",
}
YEARS, ONE_SITE = ("pathway", "business"), ("pathway", "days", "business")
ANY = ("pathway", "district", "grids", "days", "mesh", "business")
"""The frames that take all traits but the special ones. The others have their features' pairs in themselves."""
DAILY = tuple(name for name in ANY if name != "days")
SEASONS = ("pathway", "district", "business")

TRAITS = {
    "paid at the end": (ANY, "economics: {paid_at: end}"),
    "carbon price": (ANY, "economics: {carbon_price: <20..90> EUR/t}"),
    "own carbon prices": (ANY, """
imports: {main: {carbon_price: <10..50> EUR/t}}
technologies: {chp: {co2: 0.03 t/MWh, water: 0.2 m3/MWh, capture: <0.1..0.6>, carbon_price: 30 EUR/t}}"""),
    "temperatures": (ANY, "carriers: {heat: {supply: <55..70> degC, return: 40 degC}}"),
    "heat pumps": (ANY, """
carriers: {warmth: {supply: {heating_curve: {outdoor_temperature: {clock: {00:00-08:00: -8, default: <0..9>}},
                                             points: {-10: 65, 10: 45}}}, return: 30, lost_load: 700 EUR/MWh}}
demand: {warmth: <0.3..0.8> MW}
sources:
  river: {temperature: {clock: {08:00-16:00: 2, default: <6..12>}}, min_temperature: 3 degC, max: <0.1..0.4> MW,
          max_energy: 2000 MWh, price: 1 EUR/MWh, label: The river}
technologies:
  lifter: {input: power, output: warmth, source: river, carnot: <0.4..0.55>, min_lift: 12 K, approach: 3 K,
           max_temperature: 55, capex: <200..400> EUR/kW, lifetime: 20, max_capacity: 3 MW}
  topper: {input: gas, output: {warmth: 0.6}, capex: 60 EUR/kW, lifetime: 20, max_capacity: 3 MW}"""),
    "lower temperatures": (("pathway", "district", "days"), """
carriers: {rooms: {supply: 70, return: 45, lost_load: 700 EUR/MWh}}
demand: {rooms: <0.3..0.8> MW}
sources: {spring: {temperature: <50..60> degC}}
technologies:
  radiators: {output: rooms, source: spring, booster: {power: 0.95}, capex: 40 EUR/kW, lifetime: 20, max_capacity: 3 MW}
renovations:
  floors: {carrier: rooms, saves: 5 %, cost: <1000000..5000000> EUR, lifetime: 30, supply: 45, return: 35}"""),
    "ambient loop": (ANY, """
carriers:
  loop: {supply: 14, return: <8..11>, dump: true}
  taps: {supply: 60, return: 10, lost_load: 700 EUR/MWh}
  chill: {supply: 8, return: 16, lost_load: 700 EUR/MWh}
demand: {taps: <0.1..0.3> MW, chill: <0.3..0.5> MW}
technologies:
  tapper: {input: power, output: {taps: 3}, source: loop, capex: 300 EUR/kW, lifetime: 20, max_capacity: 2 MW}
  cooler:
    capex: 200 EUR/kW
    lifetime: 20
    max_capacity: 2 MW
    modes:
      direct: {output: chill, source: loop, auxiliary: {power: 0.03}}
      driven: {input: power, output: chill, source: loop, carnot: 0.3}
  sunny:
    output: taps
    capex: <100..300> EUR/m2
    lifetime: 25
    max_capacity: 300 m2
    collector: {irradiance: {clock: {08:00-16:00: <400..600>, default: 0}}, outdoor_temperature: 10, efficiency: 0.8,
                linear_loss: 3.5 W/m2/K, quadratic_loss: 0.015 W/m2/K/K}"""),
    "a source in one region": (("district", "mesh"), """
carriers: {bath: {supply: 40, return: 20, lost_load: 700 EUR/MWh}}
demand: {bath: 0.2 MW}
sources: {sewer: {temperature: 30, regions: [a]}}
technologies:
  coil: {output: bath, source: sewer, capex: 50 EUR/kW, lifetime: 20, max_capacity: 1 MW}
  geyser: {input: power, output: bath, capex: 50 EUR/kW, lifetime: 20, max_capacity: 1 MW}"""),
    "dumping": (ANY, "carriers: {heat: {dump: true}}"),
    "lost load": (ANY, "carriers: {power: {lost_load: <150..600> EUR/MWh}}\nlimits: {unserved: {power: <0..300> MWh}}"),
    "sales": (ANY, "carriers: {heat: {sale_price: <40..90> EUR/MWh}}"),
    "gas by volume": (ANY, """
carriers: {gas: {heating_value: 10.5 kWh/m3, primary_energy: 1.1, co2: 2 kg/m3}}"""),
    "peak charge": (ANY, "imports: {grid: {peak_price: <20..90> EUR/kW/year}}"),
    "connection": (ANY, "imports: {grid: {max: 12 MW, connection_cost: <10000..60000> EUR/year}}"),
    "contract": (ANY, "imports: {contract: {carrier: power, price: 30 EUR/MWh, max_energy: <2000..9000> MWh}}"),
    "export": (ANY, "exports: {feed: {carrier: power, price: <50..110> EUR/MWh, max: 2 MW, connection: grid}}"),
    "resale": (("grids", "mesh"), """
imports: {green: {simultaneous: true}}
exports: {market: {carrier: power, price: 45 EUR/MWh, max: 1 MW, regions: [b], simultaneous: true}}"""),
    "units": (ANY, "technologies: {chp: {unit_size: 1.5 MW, min_load: <0.3..0.6>, start_cost: <20..200> EUR}}"),
    "run times": (ANY, """
technologies:
  motor:
    {input: gas, output: {power: 0.44}, unit_size: 0.8 MW, min_load: 0.5, min_up: 16 h, min_down: 10 h, ramp: 4 %/h,
     stop_cost: <10..60> EUR, max_starts: <200..500>, capex: <200..400> EUR/kW, lifetime: 15, max_capacity: 1.6 MW}
  pump: {ramp: <2..6> %/h}"""),
    "maintenance": (("days",), "technologies: {chp: {maintenance: [{from: 01-04, to: 01-04}]}}"),
    "derating": (ANY, """
technologies:
  pump:
    derating:
      {temperature: {clock: {00:00-08:00: <1..6>, 08:00-16:00: 12, default: -3}}, points: {0: 0.6, 10: 1},
       min_temperature: -2 degC}"""),
    "flexible demand": (ANY, """
flexible: {laundry: {carrier: power, share: <10..40> %, hours: 8 h, max_power: 0.5 MW, price: <2..9> EUR/MWh}}"""),
    "flexible in one region": (("district", "mesh"), """
flexible: {warmth: {carrier: heat, share: 0.2, hours: 16 h, regions: [b]}}
fleets:
  buses: {carrier: power, vehicles: 5, plugged_in: 16:00-06:00, energy: 200 kWh, charger: 50 kW, regions: [a]}"""),
    "fleet": (ANY, """
fleets:
  vans:
    {carrier: power, vehicles: <40..90>, plugged_in: 20:00-12:00, energy: <20..40> kWh, charger: 11 kW,
     battery: 70 kWh, efficiency: 0.93, feed_back: true, variable_om: 5 EUR/MWh}"""),
    "fixed charges": (ANY, """
technologies: {pump: {install_cost: <50000..300000> EUR, annual_cost: <1000..9000> EUR/year}}"""),
    "a loose limit": (ONE_SITE, "technologies: {pv: {install_cost: <50000..200000> EUR, max_capacity: 2000 MW}}"),
    "running costs": (ANY, """
technologies:
  boiler: {fixed_om: 3 EUR/kW/year, variable_om: 1 EUR/MWh, auxiliary: {power: 0.02}, min_capacity: 0.5 MW}
  chp: {fuel_bonus: <1..4> EUR/MWh, max_energy: <4000..15000> MWh}"""),
    "payments": (ANY, "technologies: {pump: {grant: <10..40> %}, chp: {fixed_om: -10 EUR/kW/year}}"),
    "library": (ANY, """
units: {exchange_rates: {USD: 0.9}}
technologies: {rod: {use: electric_boiler, input: power, capex: 70 USD/kW, max_capacity: 5 MW}}"""),
    "modes": (ONE_SITE, """
carriers: {cold: {lost_load: 300 EUR/MWh}}
demand: {cold: <0.3..1> MW}
technologies:
  reversible:
    capex: <300..500> EUR/kW
    lifetime: 18
    unit_size: 0.5 MW
    max_capacity: 2 MW
    modes:
      heating: {input: power, output: {heat: 2.6}, rated_on: heat, auxiliary: {gas: 0.01}}
      cooling: {input: power, output: {cold: 4}}"""),
    "catalogue": (ONE_SITE, """
technologies:
  engine:
    {input: gas, output: {power: 0.42}, sizes: [0.6 MW, 1 MW], max_units: 2, lifetime: 12, install_cost: 40000 EUR,
     capex: <300..600> EUR/kW}"""),
    "curve by points": (("business", "mesh"), """
technologies:
  turbine:
    {input: gas, output: {power: 0.4}, unit_size: 1 MW, existing: [{capacity: 1 MW}],
     part_load: {power: {points: {0.5: 0.85, 1: 1}}}}"""),
    "curves by polynomials": (("business",), """
technologies:
  cell:
    {input: gas, output: {power: 0.45, heat: 0.3}, rated_on: power, unit_size: 0.5 MW, min_load: 0.8,
     existing: [{capacity: 0.5 MW}], part_load: {power: {polynomial: [0.9, 0.1]}, heat: {flow_polynomial: [0, 1]}}}"""),
    "following": (ONE_SITE, """
technologies: {wood: {output: heat, existing: [{capacity: 0.3 MW}], variable_om: 60 EUR/MWh, follow: heat}}"""),
    "closing": (ANY, """
technologies:
  old: {input: gas, output: {heat: 0.7}, existing: [{capacity: 2 MW}], fixed_om: <2..12> EUR/kW/year,
        retire_early: true}"""),
    "replacing": (ANY, """
technologies:
  coal: {output: heat, existing: [{capacity: 1.5 MW}], variable_om: 45 EUR/MWh, co2: 0.4 t/MWh, fixed_om: 9 EUR/kW/year}
  straw: {output: heat, capex: <80..200> EUR/kW, lifetime: 20, variable_om: 30 EUR/MWh, replaces: {coal: 1}}"""),
    "one region's plant": (("district", "mesh"), """
technologies: {boiler: {existing: [{capacity: 1 MW, region: b}]}}"""),
    "ageing": (YEARS, """
technologies: {boiler: {existing: [{capacity: 2 MW, retires: 2035}, {capacity: 1 MW, age: 15}]}}"""),
    "register": (YEARS, """
technologies:
  stove: {output: heat, variable_om: 250 EUR/MWh, lifetime: 20,
          existing: [{capacity: peak, installed: 2005, kept_until: 2035}]}"""),
    "timing": (YEARS, """
technologies: {pv: {lead_time: 5, last_year: 2030}, chp: {first_year: 2035}, pump: {max_build: 3 MW}}"""),
    "trends": (YEARS, """
imports: {green: {price: {year: {2030: 240, 2035: 150}, shape: parabolic, unit: EUR/MWh}}}
limits: {water: {year: {2035: 20000}, starts: 2035, unit: m3}}"""),
    "renovations": (("pathway", "grids", "days", "business"), """
renovations:
  roof: {carrier: heat, saves: <10..25> %, cost: <200000..1500000> EUR, lifetime: 18, grant: 20 %, label: Loft}
  shell: {carrier: heat, saves: <40..60> %, cost: <2000000..6000000> EUR, lifetime: 40}
limits: {renovation_rate: 100 %}"""),
    "renovations in one region": (("district", "mesh"), """
renovations: {lamps: {carrier: heat, saves: <10..30> %, cost: <100000..900000> EUR, lifetime: 12, regions: [a]}}"""),
    "tank": (ANY, """
carriers: {heat: {supply: 65 degC, return: 40 degC}}
storage:
  drum:
    {carrier: heat, capex: <20..90> EUR/m3, lifetime: 25, max_capacity: 400 m3, vessel:
      {shape: tank, u_value: 0.4 W/m2K, ambient_temperature: 12 degC, typical_volume: 300 m3, power_density: 4 kW/m3}}
  tank:
    {carrier: heat, duration: 8, capex: <20..60> EUR/kW, lifetime: 20, max_capacity: 4 MW, standing_loss: 0.5 %,
     charge_efficiency: 0.95, min_level: 0.1, variable_om: 1 EUR/MWh}"""),
    "battery": (ANY, """
storage:
  battery:
    {carrier: power, capex: 100 EUR/kW, energy_capex: <80..160> EUR/kWh, lifetime: 12, max_capacity: 2 MW,
     discharge_efficiency: 0.9, charge_from_imports: false, existing: [{capacity: 0.2 MW, energy: 1 MWh}]}"""),
    "turning store": (SEASONS, """
storage:
  turning:
    {carrier: heat, carrier_in: {warm: power}, duration: 8, existing: [{capacity: 0.4 MW}], simultaneous: true}"""),
    "co2 limit": (ONE_SITE, "limits: {co2: <4000..9000> t}"),
    "yearly limits": (ONE_SITE, "limits: {bill: 9e6 EUR, primary_energy: <30000..50000> MWh, water: 30000 m3}"),
    "co2 budget": (("business",), "limits: {total_co2: <40000..70000> t}"),
    "total limits": (ANY, """
limits: {total_cost: 9e8 EUR, total_bill: 9e8 EUR, total_primary_energy: 9e6 MWh, total_water: 9e6 m3}"""),
    "limits in every scenario": (ANY, "limits: {hold: in_every_scenario}"),
    "group capacity": (ANY, """
groups: {new: {members: [pump, chp], min_capacity: 0.5 MW, max_capacity: 25 MW, max_build: 20 MW}}"""),
    "group shares": (ANY, """
groups:
  clean: {members: [pv, green], carrier: power, min_share: <15..45> %}
  fossil: {members: [chp], carrier: power, max_share: <10..40> %, max_energy: 20000 MWh}"""),
    "either or": (ANY, "groups: {heating: {members: [pump, chp], choose: 1}}"),
    "forced choice": (("district", "mesh"), """
technologies: {stove: {output: heat, variable_om: 70 EUR/MWh, capex: 50 EUR/kW, lifetime: 20}, wind:
  {output: power, availability: 0.3, capex: <900..1500> EUR/kW, lifetime: 20}}
groups: {site: {members: [stove, wind], choose: 1, force: {stove: [a]}, forbid: {stove: [b]}}}"""),
    "warm pipes": (("grids", "mesh"), """
networks:
  trench:
    {carrier: heat, install_cost: <100..600> EUR/m, capex: 20 EUR/kW/km, lifetime: 40, max_capacity: 10 MW,
     fixed_loss: <15..40> W/m, links: [{from: a, to: b, length: 800 m, cost_factor: <0.5..1.5>}],
     pumping: {input: power, share: 1 %, regions: [a]}}
  twin:
    {carrier: heat, lifetime: 40, links: [{from: a, to: b, length: 600 m}],
     pumping: {input: power, pressure: <2..4> bar, efficiency: 0.6},
     pipes: {supply: 70, return: 40, ground_temperature: 8 degC, diameters:
       {50: {cost: <100..300> EUR/m, u_value: 0.3 W/mK}, 200: {cost: 500 EUR/m, u_value: 0.6 W/mK}}}}"""),
    "ac on a base": (("mesh",), """
carriers: {spur: {}}
demand: {spur: {region: {b: 0.5 MW, default: 0 MW}}}
imports: {feeder: {carrier: spur, price: 80 EUR/MWh, regions: [a]}}
networks:
  spur:
    {carrier: spur, physics: ac, source: a, base_power: 10 MW, existing: [{capacity: 5 MW}],
     links: [{from: a, to: b, resistance: 0.01, reactance: 0.01}]}"""),
}  # fmt: skip
OBJECTIVES = ("cost", "co2", "npv", "cost", "water", "saving", "cost", "bill", "primary_energy", "npv", "cost")

UNCERTAINTY = (
    """
uncertainty:
  cold: {target: demand.heat, outcomes: [{name: mild, scale: <0.7..0.9>, probability: 0.6},
                                         {name: harsh, scale: <1.1..1.4>, probability: 0.4}]}
risk: {weight: <0.2..0.8>, level: 0.7}""",
    """
uncertainty:
  load:
    target: [demand.power]
    per: season
    outcomes: [{offset: <0.3..1.5> MW, probability: 0.3}, {probability: 0.7}]""",
    """
uncertainty:
  market:
    target: imports.green.price
    outcomes:
      - {value: <90..150> EUR/MWh, probability: 0.5}
      - {values: {technologies.pump.capex: 300 EUR/kW, demand.power: 3.5 MW}, probability: 0.5}""",
    """
uncertainty:
  cold: {target: demand.heat, scale: {distribution: normal, mean: 1, sd: 0.15, min: 0.6, max: 1.4}}
  gas: {target: imports.main.price, value: {distribution: triangular, min: 25 EUR/MWh, mode: 40 EUR/MWh,
        max: 90 EUR/MWh}, correlation: {cold: 0.5}}
  load: {target: demand.power, offset: {distribution: uniform, min: 0 MW, max: 1 MW}}
sampling: {samples: 32, scenarios: 2, seed: 3, method: sobol}""",
)
TOWN = {
    "places.csv": "place,x,y,kind,heat,roof,river\nworks,0,0,plant,0,0,1\nj,300,0,crossing,0,0,0\n"
    "a,300,80,home,3000,900,0\nb,700,0,school,5000,4000,0\nk,650,0,crossing,0,0,0\n",
    "streets.csv": "from,to,metres,ground\nworks,j,300,soil\nj,a,80,rock\nj,k,350,soil\nk,b,50,soil\n",
}
SHARE = 0.25
SWITCHING = ("following", "units", "run times", "turning store")
"""These traits have whole numbers in each step, which a frame's years and outages would multiply."""
WITH_TRUE_FLOWS = ("grids", "mesh")
"""Each solve of these frames takes several rounds, so their first seeds take no trait that another has."""
FIRST_SEEDS = len(FRAMES) + 1
"""Of the traits, what a case takes by chance."""


def identity_case(seed):
    """Return a case without uncertainty, and its tables.

    The FIRST_SEEDS take every trait once: there is one for each frame, and one without a frame for SWITCHING.
    """
    frame = None if seed == len(FRAMES) else list(FRAMES)[seed % len(FRAMES)]
    parts = [BASE, FRAMES[frame]] if frame else [BASE, *(TRAITS[name][1] for name in SWITCHING)]
    for name, (frames, text) in TRAITS.items():
        if frame not in frames or (name in SWITCHING and seed < FIRST_SEEDS):
            continue
        is_home = seed < len(FRAMES) and frames[zlib.crc32(name.encode()) % len(frames)] == frame
        share = SHARE
        if seed < FIRST_SEEDS:
            share = 0 if frame in WITH_TRUE_FLOWS else SHARE / 2
        if is_home or random.Random(f"{seed} {name}").random() < share:
            parts.append(text)
    case = merged(*(drawn(text, seed) for text in parts), strict=False)
    objective = OBJECTIVES[seed % len(OBJECTIVES)]
    case["objective"] = "cost" if objective == "saving" and "reference" not in case else objective
    rng = random.Random(seed)
    rows = (
        f"{rng.uniform(1, 4):.2f},{rng.uniform(-5, 27):.1f},{k % 3 % 2 * rng.uniform(150, 600):.0f}" for k in range(12)
    )
    year = "\n".join(["power,sun", *(f"{rng.uniform(1, 4):.2f},{rng.uniform(0.05, 0.4):.2f}" for _ in range(24))])
    return case, {"year.csv": year, "loads.csv": "\n".join(["power,air,sun", *rows]), **TOWN}


def uncertainty(seed, case):
    """Return the sections that make a case uncertain."""
    found = drawn(UNCERTAINTY[seed % len(UNCERTAINTY)], seed)
    return found if case["objective"] not in ("npv", "saving") else merged(found, {"risk": "remove"}, strict=False)


def drawn(part, seed):
    """Return a part of a case, which is YAML text or a dict, with a seeded random number for each `<low..high>`."""
    text = part if isinstance(part, str) else yaml.safe_dump(part, sort_keys=False)
    rng = random.Random(f"{seed} {text}")
    filled = re.sub(r"<([\d.]+?)\.\.([\d.]+)>", lambda m: f"{rng.uniform(float(m[1]), float(m[2])):.4g}", text)
    return parsed(filled)
