"""Each constraint on a case small enough to work out by hand. With r = 0 and a lifetime of 1, capex is the cost."""

import pytest
from helpers import keys_at, load, merged, near, solved

from uie_cli.model.build import build_model

SHIFT = """
time: {steps: 3}
carriers: {e: }
demand: {e: {hour: [0, 0, 4]}}
imports: {grid: {carrier: e, price: {hour: [1, 1, 100]}}}
storage: {s: {carrier: e, capex: 3, lifetime: 1}}
"""
LINK = """
time: {steps: 1}
carriers: {e: }
regions: [a, b]
demand: {e: {region: {a: 0, b: 7.29}}}
imports: {grid: {carrier: e, price: 1, regions: [a]}}
networks: {n: {carrier: e, capex: 3, lifetime: 1, efficiency: 0.9, loss_per_km: 0.1}}
"""
GATES = """
time: {steps: 1}
carriers: {e: }
regions: [a, b]
demand: {e: {region: {a: 2, b: 3}}}
imports: {grid: {carrier: e, price: 1, max: 10, gates: 1}, dear: {carrier: e, price: 10}}
"""
MODES = """
time: {steps: 2}
carriers: {e: , heat: , cold: }
demand: {heat: {hour: [1, 1]}, cold: {hour: [1, 0]}}
imports: {grid: {carrier: e, price: 0}}
technologies:
  pump:
    modes: {up: {input: e, output: {heat: 3}}, down: {input: e, output: {cold: 4}}}
    unit_size: 2
    capex: 10
    lifetime: 1
"""
CLEAN = """
time: {steps: 1}
carriers: {e: }
demand: {e: 10}
imports: {dirty: {carrier: e, price: 1, co2: 1, water: 2}, clean: {carrier: e, price: 5}}
"""
CLEAN_YEARS = merged(CLEAN, "time: {years: {2020: 2, 2022: 3}}")


def shift(keys):
    return merged(SHIFT, keys_at("storage.s", keys))


def link(keys):
    return merged(LINK, keys_at("networks.n", keys))


BY_HAND = {
    # One is built beside the old plant, one when that retires, one when the first wears out.
    "capacity": (3 * 100, """
time: {steps: 1, years: {2020: 10, 2030: 10, 2040: 10}}
economics: {capital: upfront}
carriers: {e: }
demand: {e: 2}
technologies: {t: {output: e, capex: 100, lifetime: 20, existing: [{capacity: 1, retires: 2030}]}}
"""),
    "whole_units": (2 * 2 * 10, """
time: {steps: 1}
carriers: {e: }
demand: {e: 2.5}
technologies: {t: {output: e, unit_size: 2, capex: 10, lifetime: 1}}
"""),
    # Two units, ordered in the cheaper of the two years from which they are ready by 2030.
    "whole_orders": (2 * 2 * 8, """
time: {steps: 1, years: {2020: 1, 2021: 9, 2030: 1}}
economics: {capital: upfront}
carriers: {e: }
demand: {e: {year: {2021: 0, 2030: 3}}}
technologies: {t: {output: e, unit_size: 2, lead_time: 2, capex: {year: {2020: 10, 2021: 8, 2030: 1}}, lifetime: 20}}
"""),
    # In a, 4 x 10 + 15 beats 4 x 16; in b, 2 x 16 beats 2 x 10 + 15.
    "installation": (55 + 32, """
time: {steps: 1}
carriers: {e: }
regions: [a, b]
demand: {e: {region: {a: 4, b: 2}}}
imports: {grid: {carrier: e, price: 16}}
technologies: {t: {output: e, capex: 10, install_cost: 15, max_capacity: 5, lifetime: 1}}
"""),
    # wide + narrow = 5 and 2 wide + narrow = 6.
    "space": (1 * 1 + 4 * 2, """
time: {steps: 1}
carriers: {e: }
regions: {a: {space: {land: 6}}}
demand: {e: 5}
imports: {grid: {carrier: e, price: 10}}
technologies:
  wide: {output: e, capex: 1, lifetime: 1, space: {land: 2}}
  narrow: {output: e, capex: 2, lifetime: 1, space: {land: 1}}
"""),
    "availability": (1 / 0.25 * 10, """
time: {steps: 2}
carriers: {e: }
demand: {e: {hour: [1, 2]}}
technologies: {t: {output: e, availability: {hour: [0.25, 1]}, capex: 10, lifetime: 1}}
"""),
    # Half a unit each would do, but a unit either heats or cools.
    "max_load": (2 * 2 * 10, MODES),
    "running_units": ((1 + 2) * 2 * 10, merged(MODES, "demand: {cold: {hour: [3, 0]}}")),
    # The engine cannot go down to 1, so the grid serves that step.
    "min_load": (4 + 4 + 10, """
time: {steps: 2}
carriers: {e: }
demand: {e: {hour: [1, 4]}}
imports: {grid: {carrier: e, price: 10}}
technologies: {t: {output: e, unit_size: 4, min_load: 0.5, capex: 1, variable_om: 1, lifetime: 1}}
"""),
    # Two starts a cycle, one of them around its end; twice a year, whatever the length of a step.
    "starts": (4 + 2 * 2 * 3, """
time: {steps: 4, step_hours: 6, seasons: {s: 2}}
carriers: {e: }
demand: {e: {hour: [4, 0, 4, 0]}}
technologies: {t: {output: e, unit_size: 4, min_load: 0.5, start_cost: 3, capex: 1, lifetime: 1}}
"""),
    # 2 h x 9 / 0.9 = 20 must be left of 80 after two hours of halving; 80 takes 2 h x 0.8 x 50.
    "level": (2 * 50 + 50, """
time: {steps: 2, step_hours: 2}
carriers: {e: }
demand: {e: {hour: [0, 9]}}
imports: {grid: {carrier: e, price: {hour: [1, 100]}}}
storage:
  s: {carrier: e, duration: 9, capex: 1, lifetime: 1, charge_efficiency: 0.8, discharge_efficiency: 0.9,
      standing_loss: 0.5}
"""),
    "store_capacity": (4 + 4 * 3, shift("duration: 10")),
    "discharge_capacity": (4 + 4 * 3, shift("duration: 10, simultaneous: true")),
    "energy": (4 + 4 * 3 + 4 * 2, shift("energy_capex: 2")),
    "energy_capacity": (4 + 4 * 3 + 3 * 2, shift("energy_capex: 2, existing: [{capacity: 0, energy: 1}]")),
    # Paid to take energy, the store takes 4 and gives back 2.
    "charge_capacity": (-10 * (1 + 2) + 4, """
time: {steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: -10}}
storage:
  s: {carrier: e, duration: 1, capex: 1, lifetime: 1, max_capacity: 4, charge_efficiency: 0.5, simultaneous: true}
"""),
    # 0.9 x 0.9^2 of 10 arrives; capacity is paid for 2 km.
    "link_capacity": (10 + 10 * 3 * 2, link("links: [{from: b, to: a, length: 2}]")),
    "sent_forward_capacity": (70, link("links: [{from: a, to: b, length: 2}], simultaneous: true")),
    "sent_back_capacity": (70, link("links: [{from: b, to: a, length: 2}], simultaneous: true")),
    "gate": (5 * 10, merged(GATES, "imports: {grid: {gates: 0}}")),
    "gates": (3 * 1 + 2 * 10, GATES),
    "peak": (4 * 5, """
time: {steps: 2, seasons: {x: 3, y: 7}}
carriers: {e: }
demand: {e: {season: {x: {hour: [1, 3]}, y: {hour: [4, 2]}}}}
imports: {grid: {carrier: e, peak_price: 5}}
"""),
    # 10 of gas give the 4 of power and 5 of heat, of which 2 are dumped; the cold goes unserved.
    "balance": (4 * 1 + 10 * 2 + 3 * 7, """
time: {steps: 1}
carriers: {e: , gas: , heat: {dump: true}, cold: {lost_load: 7}}
demand: {e: 4, heat: 3, cold: 3}
imports: {main: {carrier: gas, price: 2}}
technologies: {chp: {input: gas, output: {heat: 0.5, e: 0.4}, rated_on: e, capex: 1, lifetime: 1}}
"""),
    # Buying at 1 to sell at 5 would earn without end; only the plant's own surplus may be sold.
    "no_resale": (-2 * 5, """
time: {steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 1}}
exports: {sale: {carrier: e, price: 5}}
technologies: {pv: {output: e, existing: [{capacity: 3}]}}
"""),
    "co2_limit": (4 * 1 + 6 * 5, merged(CLEAN, "limits: {co2: 4}")),
    "water_limit": (3 * 1 + 7 * 5, merged(CLEAN, "limits: {water: 6}")),
    "total_co2_limit": (20 * 1 + 30 * 5, merged(CLEAN_YEARS, "limits: {total_co2: 20}")),
    "total_water_limit": (10 * 1 + 40 * 5, merged(CLEAN_YEARS, "limits: {total_water: 20}")),
    "primary_energy_limit": (2 + 8 * 5,
        merged(CLEAN, "limits: {primary_energy: 14}", "imports: {dirty: {co2: remove, primary_energy: 3}}")),
    "bill_limit": (8 + 6 * 5, """
time: {steps: 1}
carriers: {e: }
demand: {e: 10}
imports: {grid: {carrier: e, price: 2}}
technologies: {t: {output: e, capex: 5, lifetime: 1}}
limits: {bill: 8}
"""),
}  # fmt: skip


@pytest.mark.parametrize("name", BY_HAND)
def test_constraint(name):
    cost, case = BY_HAND[name]
    assert name in build_model(load(case).inputs).system.lp.constraints
    assert solved(case)["cost"].item() == near(cost)


def test_a_duration_sizes_the_energy_with_the_power():
    assert solved(shift("duration: 0.5"))["cost"].item() == near(4 + 8 * 3)
