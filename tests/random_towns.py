"""Seeded towns of a few buildings, small enough for the full form to find their very optimum."""

import random
from itertools import pairwise

from helpers import merged

BASE = """
units: {power: kW}
economics: {discount_rate: 4 %}
time: {steps: 4, step_hours: 2190, years: [2025, 2030, 2040]}
map:
  junctions: nodes.csv
  buildings: {file: nodes.csv, having: kw}
  sites: {file: nodes.csv, having: site}
  streets: edges.csv
carriers: {water: , heat: , electricity: {co2: 100 g/kWh}, gas: {co2: 240 g/kWh}}
demand: {heat: {product: [{attribute: kw, default: 0}, {hour: [1, 0.5, 0.1, 0.3]}]}}
imports:
  grid: {carrier: electricity, price: {region: {sites: 0.15, buildings: 0.3}}}
  gas_main: {carrier: gas, price: 0.09}
technologies:
  plant: {input: electricity, output: {water: 3}, capex: 900, lifetime: 25, regions: {where: {site: works}}}
  boiler: {input: gas, output: {water: 0.9}, capex: 100, lifetime: 25, regions: {where: {site: works}}}
  station: {input: water, output: {heat: 0.98}, capex: 200, lifetime: 25, regions: buildings}
  heat_pump:
    {input: electricity, output: {heat: {hour: [2.2, 3, 4, 3.3]}}, capex: 1300, lifetime: 14, regions: buildings}
groups: {heating: {members: [station, heat_pump], choose: 1}}
networks:
  pipe:
    {carrier: water, links: streets, capex: 60, install_cost: 600000, max_capacity: 900, lifetime: 40,
     fixed_loss: 12, capacity_loss: 0.002}
"""
OLD_BOILER = """
technologies:
  old_boiler:
    {input: gas, output: {heat: 0.85}, fixed_om: 20, retire_early: true, regions: buildings,
     existing: [{capacity: {attribute: old_kw}, retires: {attribute: until}}]}
groups: {heating: {members: [station, heat_pump, old_boiler]}}
"""
RENOVATIONS = """
renovations:
  roof: {carrier: heat, saves: 20 %, cost: {sum: [20000, {product: [{attribute: kw}, 700]}]}, lifetime: 12}
  shell:
    carrier: heat
    saves: {attribute: until, values: {2030: 60 %, 2040: 15 %, default: 0}}
    cost: {product: [{attribute: kw}, {year: {2025: 6000, 2040: 2000}}]}
    grant: 10 %
    lifetime: 40
"""
FEATURES = {
    "load levels": "time: {load_levels: 2}",
    "old boilers": OLD_BOILER,
    "new boilers": merged(OLD_BOILER, "technologies: {old_boiler: {capex: 300, lifetime: 12, retire_early: false}}"),
    "closing heat pumps": "technologies: {heat_pump: {retire_early: true, fixed_om: 30}}",
    "late network": "networks: {pipe: {first_year: 2030}}",
    "installations": "technologies: {heat_pump: {install_cost: 6000, max_capacity: 200}}",
    "falling prices": "technologies: {heat_pump: {capex: {year: {2025: 1600, 2040: 700}}}}",
    "falling demand": """
        demand:
          heat: {product: [{attribute: kw, default: 0}, {hour: [1, 0.5, 0.1, 0.3]}, {year: {2025: 1, 2040: 0.7}}]}
        """,
    "units": "technologies: {station: {unit_size: 25}, plant: {unit_size: 40}}",
    "a plant's fixed cost": "technologies: {plant: {install_cost: 60000, max_capacity: 500}}",
    "booster": "technologies: {station: {auxiliary: {electricity: 0.05}, annual_cost: 150, max_capacity: 200}}",
    "up front": "economics: {capital: upfront, salvage: true}",
    "tax": "{economics: {tax_rate: 30 %}, carriers: {heat: {sale_price: 0.2}}}",
    "carbon price": "economics: {carbon_price: {year: {2025: 50, 2030: 100, 2040: 250}}}",
    "hourly prices": """
        imports: {grid: {price: {product: [{region: {sites: 0.15, buildings: 0.3}}, {hour: [1.4, 1, 0.5, 1]}]}}}
        """,
    "household power": "demand: {electricity: {region: {buildings: 2, sites: 1}}}",
    "waste heat": "imports: {waste: {carrier: water, price: 0.01, max: 30, regions: {where: {site: mill}}}}",
    "co2 cap": "limits: {co2: {year: {2025: 300, 2030: 50, 2040: 36}}}",
    "least share": """
        groups: {connected: {members: [station], carrier: heat, min_share: {year: {2025: 0, 2030: 0.4, 2040: 0.6}}}}
        """,
    "tank": """
        storage: {tank: {carrier: water, capex: 5, duration: 3000, lifetime: 30, regions: {where: {site: works}}}}
        """,
    "old pipe": "networks: {pipe: {existing: [{capacity: {attribute: pipe_kw}}]}}",
    "narrow pipes": "networks: {pipe: {max_capacity: 110}}",
    "zones": "map: {decide_by: street}",
    "some connect": "map: {decide_by: street, connection_rate: 60 %}",
    "trench": "networks: {pipe: {max_trench: 0.04}}",
    "connections": "networks: {pipe: {max_connections: 0.4}}",
    "gas mains": merged(OLD_BOILER, "imports: {gas_main: {main_upkeep: 15 EUR/m}}"),
    "renovations": RENOVATIONS,
    "renovation rate": merged(RENOVATIONS, "limits: {renovation_rate: 4 %}"),
    "renovated works": """
        demand: {water: {region: {works: 20, default: 0}}}
        renovations: {lagging: {carrier: water, saves: 30 %, cost: 40000, lifetime: 30, regions: [works]}}
        """,
    "hot water": """
        demand:
          heat:
            product:
              - load: {peak: {attribute: kw, default: 0}, hot_water: 20 %, profile: {hour: [1, 0.5, 0, 0.3]}}
        """,
}
CLASHES = [{"closing heat pumps", "up front"}, {"new boilers", "old boilers"}, {"new boilers", "gas mains"}]
"""Features that have no compact form together, or that set the same key."""
STREETS = [(0, 1), (1, 2), (1, 4), (3, 4), (4, 5)]
LOOPS = [(0, 3), (2, 5)]


def town_files(rng, has_loops):
    """Return a ladder of six crossings, with a site at two corners and six buildings along its streets."""
    nodes = ["id,x,y,kw,old_kw,until,site", "works,-30,0,,,,works", "mill,190,70,,,,mill"]
    edges = ["from,to,length,pipe_kw", "works,n0,30,60", f"mill,n5,{rng.choice([20, 150])},"]
    nodes += [f"n{k},{80 * (k % 3)},{70 * (k // 3)},,,," for k in range(6)]
    streets = STREETS + LOOPS * has_loops
    occupied = rng.sample(streets, 3)
    for first, second in streets:
        if (first, second) not in occupied:
            edges.append(f"n{first},n{second},{rng.randint(30, 120)},")
            continue
        stops = [f"n{first}", f"f{first}{second}a", f"f{first}{second}b", f"n{second}"]
        edges += [f"{start},{end},{rng.randint(10, 45)}," for start, end in pairwise(stops)]
        for foot in stops[1:3]:
            peak = rng.choice([8, 15, 30, 60])
            x = len(nodes)
            nodes.append(f"{foot},{x},10,,,,")
            nodes.append(f"b{foot},{x},20,{peak},{peak + rng.choice([0, 5])},{rng.choice([2030, 2040, 2050])},")
            edges.append(f"{foot},b{foot},{rng.randint(5, 30)},")
    return {"nodes.csv": "\n".join(nodes), "edges.csv": "\n".join(edges)}


def random_town(seed, features=None, has_loops=None):
    """Return a case, its files, and the names of its features. Seeds in a row take each feature in turn."""
    rng = random.Random(seed)
    names = list(FEATURES)
    if features is None:
        features = [names[seed % len(names)]]
        for name in rng.sample(names, 4):
            if not any(clash <= {*features, name} for clash in CLASHES):
                features.append(name)
    files = town_files(rng, rng.random() < 0.5 if has_loops is None else has_loops)
    return merged(BASE, *(FEATURES[name] for name in names if name in features)), files, features
