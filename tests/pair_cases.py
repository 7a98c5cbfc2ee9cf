"""Seeded small cases in which every pair of features meets, unless the two exclude each other.

A case takes one option of each of the CHOICES, and some of the FEATURES. Their texts are written and merged as in
`identity_cases.py`, whose traits are features here too.
"""

import itertools
import random
from functools import cache

from helpers import merged
from identity_cases import BASE, FRAMES, TOWN, TRAITS, drawn

COMMON = """
carriers: {heat: {lost_load: 2000 EUR/MWh}}
technologies:
  idle: {output: power, availability: 0, capex: <300..900> EUR/kW, lifetime: 30, max_capacity: 5 MW}
"""
"""The plant `idle` can never run. It gets all the aid that a case has."""

FROM_DAYS = """
time: {seasons: {all: 91.25, cold: remove, warm: remove}, steps: 12, start: "2025-01-03", zone: UTC}
demand:
  power: {file: days.csv, column: power, unit: MW}
  heat: {load: {energy: <8000..25000> MWh, hot_water: 20 %, outdoor_temperature: {file: days.csv, column: air}}}
imports: {grid: {price: {file: days.csv, column: price, unit: EUR/MWh}}}
technologies: {pv: {availability: {file: days.csv, column: sun}}}
"""
FROM_YEAR = """
time: {seasons: remove, steps: 24, step_hours: 365, start: "2025-01-01"}
demand:
  power: {file: year.csv, column: power, unit: MW}
  heat: {load: {energy: <8000..25000> MWh, hot_water: 20 %, outdoor_temperature: {file: year.csv, column: air}}}
imports: {grid: {price: {file: year.csv, column: price, unit: EUR/MWh}}}
technologies: {pv: {availability: {file: year.csv, column: sun}}}
"""

CHOICES = {
    "time": {
        "two seasons": "{}",
        "four days": FROM_DAYS,
        "typical days": merged(FROM_DAYS, "time: {typical_days: 2}"),
        "load levels": merged(FROM_DAYS, "time: {load_levels: 3}"),
        "calendar": FROM_YEAR,
    },
    "horizon": {
        "one year": "{}",
        "one model year": "time: {years: {2030: 20}}",
        "two model years": "time: {years: {2030: 5, 2035: 20}}",
    },
    "capital": {
        "annuity": "{}",
        "upfront": "economics: {capital: upfront}",
        "salvage": "economics: {capital: upfront, salvage: true}",
    },
    "places": {
        "one site": "{}",
        "two regions": """
regions: {a: {x: 0, y: 0}, b: {x: 1, y: <1..2>}}
networks:
  pipe: {carrier: heat, links: all, capex: <20..50> EUR/kW/km, lifetime: 30, loss_per_km: 0.02, max_capacity: 10 MW}
""",
        "mesh": merged(FRAMES["mesh"], "time: remove"),
        "grids": merged(FRAMES["grids"], "time: remove"),
        "map": """
map:
  buildings: {file: places.csv, crs: EPSG:3857, name: place, where: {kind: [home, school]}}
  sites: {file: places.csv, crs: EPSG:3857, name: place, having: river}
  junctions: {file: places.csv, crs: EPSG:3857, name: place}
  streets: {file: streets.csv, length: metres}
carriers: {water: {supply: {clock: {00:00-08:00: <75..90>, default: 70}}, return: 50}}
imports: {main: {main_upkeep: <5..40> EUR/m/year}}
technologies:
  works: {input: gas, output: {water: 0.95}, capex: 30 EUR/kW, lifetime: 20, max_capacity: 30 MW, regions: sites}
  station: {input: water, output: {heat: 0.98}, capex: 10 EUR/kW, lifetime: 20, regions: buildings}
networks:
  main pipe:
    {carrier: water, links: streets, lifetime: 40, max_trench: 1 km/year, max_connections: 2,
     pumping: {input: power, pressure: <2..5> bar},
     pipes: {diameters: {40: {cost: <20..90> EUR/m, u_value: 0.3}, 250: {cost: <100..300> EUR/m, u_value: 0.5}}}}
""",
    },
}

MORE_FEATURES = {
    "subsidy": "technologies: {pv: &aid {subsidy: <50..250> EUR/kW}, pump: *aid, idle: *aid}",
    "capped subsidy": """
technologies: {chp: &aid {subsidy: <100..250> EUR/kW, max_subsidy: <50000..400000> EUR}, idle: *aid}""",
    "grant": "technologies: {pv: &aid {grant: <10..40> %}, idle: *aid}",
    "tax credit": "technologies: {pv: &aid {tax_credit: <10..30> %}, pump: *aid, idle: *aid}",
    "tax": "economics: {tax_rate: <15..35> %, basis_reduction: 0.5, inflation: 2 %}",
    "fast depreciation": """
economics: {tax_rate: 25 %}
technologies: {pv: &fast {depreciation: [0.5, 0.3, 0.2], bonus_depreciation: 0.2}, pump: *fast, idle: *fast}""",
    "loan": "economics: {loan: {share: 0.5, rate: 5 %, years: 8}}",
    "invested at the end": "economics: {invested_at: end}",
    "no discounting": "economics: {discount_rate: 0}",
    "short lives": "technologies: {pump: {lifetime: 7}, pv: {lifetime: 9}, idle: {lifetime: 8}}",
    "premium": "technologies: {chp: &premium {premium: {price: <10..40> EUR/MWh, years: 8}}, pv: *premium}",
    "spilling": "carriers: {power: {dump: true}}",
    "growing prices": """
imports: {main: {price: {value: <30..50> EUR/MWh, growth: 2 %}}}
technologies: {pump: {capex: {value: <600..900> EUR/kW, learning: 2 %}}}""",
    "rising carbon price": "economics: {carbon_price: {year: {2030: <20..60>, 2050: <90..200>}, unit: EUR/t}}",
    "doing nothing": """
reference: {variant: do_nothing}
technologies:
  stock: {input: gas, output: {heat: 0.8}, existing: [{capacity: 15 MW}]}""",
    "reference": """
reference: {variant: plain}
variants: {plain: {technologies: {chp: {max_capacity: 0 MW}}, groups: remove}}""",
    "self-sufficiency": "limits: {self_sufficiency: {power: <10..40> %}}",
    "self-consumption": "limits: {self_consumption: {power: <60..95> %}}",
    "outages": """
carriers: {power: {lost_load: 900 EUR/MWh}}
technologies: {boiler: {outage_rate: 3 %, outage_duration: 30 h}}""",
    "blackout": "blackout: {hours: 8 h, critical_load: {power: <10..30> %}, starts: [worst], remaining: [main]}",
    "seasonal store": """
storage: {pit: {carrier: heat, capex: 10 EUR/kW, energy_capex: <0.2..2> EUR/kWh, lifetime: 25, carry: seasons}}""",
    "borefield": """
technologies:
  field:
    {borefield: {conductivity: 2.5, ground_temperature: 11, max_depth: 200 m, years: 30}, capex: <20..60> EUR/m,
     lifetime: 50, max_capacity: 3 km}
  ground pump:
    {input: power, output: {heat: 5}, auxiliary: {field: 0.8}, capex: <200..400> EUR/kW, lifetime: 25,
     max_capacity: 1 MW}
""",
    "tiers": """
imports:
  grid:
    tariff:
      energy:
        summer: {when: May-Aug, tiers: [{up_to: 500 MWh, price: <10..30> EUR/MWh}, {price: 50 EUR/MWh}]}
        rest: {tiers: [{up_to_hours: 300 h, price: 30 EUR/MWh}, {price: <5..25> EUR/MWh}]}""",
    "ratchet": "imports: {grid: {tariff: {demand: {all: {price: <3..9> EUR/kW, ratchet: {share: 0.8, months: 3}}}}}}",
    "least bill": """
imports:
  grid:
    tariff:
      {fixed: 900 EUR/month, minimum: <9000..60000> EUR/month, annual_minimum: <300000..900000> EUR/year,
       escalation: 2 %}""",
    "net metering": """
imports: {grid: {tariff: {fixed_per_day: 20 EUR/day}}}
exports: {net: {carrier: power, net_metering: grid}}""",
}
FEATURES = {name: text for name, (_, text) in TRAITS.items()} | MORE_FEATURES

OPTIONS = [option for options in CHOICES.values() for option in options]
REGIONS = {"two regions", "mesh", "grids", "map"}
TARIFFS = {"tiers", "ratchet", "least bill", "net metering"}
SHIFTS = {"flexible demand", "flexible in one region", "fleet"}
STORES = {"tank", "battery", "turning store", "seasonal store"}
CURVES = {"curve by points", "curves by polynomials"}
PHYSICS = {"mesh", "grids", "ac on a base"}
EXCLUSIONS = [
    # What the product refuses with a reason.
    (TARIFFS, {"two seasons", "four days", "typical days", "load levels", "outages", "connection"}),
    ({"load levels"}, {"units", "run times", "maintenance", *SHIFTS, *STORES}),
    ({"blackout"}, {"typical days", "load levels", "outages", "seasonal store", "warm pipes", "map"}),
    ({"blackout"}, CURVES | PHYSICS),
    ({"blackout"}, {"heat pumps", "lower temperatures", "ambient loop", "a source in one region"}),
    ({"seasonal store"}, {"outages"}),
    ({"borefield"}, {"outages", "blackout", "load levels", "connection"}),
    ({"least bill"}, {"yearly limits"}),
    ({"annuity"}, {"invested at the end", "loan"}),
    ({"one year"}, {"loan", "rising carbon price", "growing prices", "least bill"}),
    # What the texts here take for granted: short steps, named seasons, dates, years or regions.
    ({"calendar"}, SHIFTS),
    ({"turning store"}, {"four days", "typical days", "load levels", "calendar"}),
    ({"maintenance"}, {"two seasons"}),
    ({"one year", "one model year"}, {"ageing", "timing", "trends"}),
    ({"one site"}, {"resale", "flexible in one region", "one region's plant", "forced choice", "warm pipes"}),
    ({"one site"}, {"ac on a base", "a source in one region"}),
    ({"co2 limit", "yearly limits", "co2 budget", "trends"}, REGIONS),
]
"""No member of the first set meets one of the second."""
FIRST_FEATURES, LATER_FEATURES = 7, 2
"""What a case takes beside the pair that it is drawn for: in the first covering, and in the later, quicker ones."""


def exclude_each_other(first, second):
    is_same_choice = any(first in options and second in options for options in CHOICES.values())
    return is_same_choice or any(
        (first in these and second in those) or (first in those and second in these) for these, those in EXCLUSIONS
    )


def can_meet(first, second):
    """Tell whether the two do not exclude each other, and each choice has an option that suits both."""
    suiting = {option for option in OPTIONS if not any(exclude_each_other(option, name) for name in (first, second))}
    suiting |= {first, second}
    return not exclude_each_other(first, second) and all(suiting & set(options) for options in CHOICES.values())


@cache
def all_pairs():
    pairs = itertools.combinations([*OPTIONS, *FEATURES], 2)
    return [frozenset(pair) for pair in pairs if can_meet(*pair)]


@cache
def covering(round_number):
    """Return lists of options and features that between them hold every pair. Each round has other lists."""
    rng = random.Random(round_number)
    possible = set(all_pairs())
    open_pairs = dict.fromkeys(rng.sample(all_pairs(), len(possible)))
    count = LATER_FEATURES if round_number else FIRST_FEATURES
    lists = []
    while open_pairs:
        chosen = sorted(next(iter(open_pairs)))
        for candidates in [*CHOICES.values(), *[FEATURES] * count]:
            fitting = [name for name in candidates if all(frozenset((name, other)) in possible for other in chosen)]
            rng.shuffle(fitting)
            if fitting:
                chosen.append(max(fitting, key=lambda name: sum(frozenset((name, x)) in open_pairs for x in chosen)))
        for pair in itertools.combinations(chosen, 2):
            open_pairs.pop(frozenset(pair), None)
        lists.append(chosen)
    return lists


def features_of(seed):
    """Return the options and features of a case. The seeds go through one covering after the other."""
    for round_number in itertools.count():
        if seed < len(covering(round_number)):
            return covering(round_number)[seed]
        seed -= len(covering(round_number))


def pair_case(seed, features=None):
    """Return a case and its tables."""
    features = features or features_of(seed)
    texts = {option: text for options in CHOICES.values() for option, text in options.items()} | FEATURES
    parts = [BASE, COMMON, *(text for name, text in texts.items() if name in features)]
    if "two seasons" in features and {"seasonal store", "borefield"} & set(features):
        parts.append("time: {order: [warm, cold]}")
    case = merged(*(drawn(text, seed) for text in parts), strict=False)
    rng = random.Random(seed)
    return case, {"days.csv": table(rng, 12), "year.csv": table(rng, 24), **TOWN}


def table(rng, steps):
    rows = ["power,air,sun,price"]
    for _ in range(steps):
        power, air, sun, price = rng.uniform(1, 4), rng.uniform(-5, 20), rng.uniform(0, 0.4), rng.uniform(40, 190)
        rows.append(f"{power:.2f},{air:.1f},{sun:.2f},{price:.0f}")
    return "\n".join(rows)
