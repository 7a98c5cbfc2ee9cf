"""The shares of groups and of self-supply, worked out by hand."""

import re

import pytest
from helpers import FAULTS, ROOT, at, load, merged, near, solved

from uie_cli.results.audit import audit
from uie_cli.results.dataset.corrections import corrections_since
from uie_cli.results.metrics.assets import asset_figures
from uie_cli.results.metrics.self_supply import self_supply

DUMPING = (FAULTS / "share_met_by_dumping.yaml").read_text()


def capacity(result, asset):
    return result["capacity"].sel(asset=asset).sum().item()


@pytest.mark.parametrize(
    "case",
    [
        DUMPING,
        merged(
            DUMPING,
            "carriers: {e: {dump: remove}}\nexports: {sale: {carrier: e}}",
            "groups: {green: {members: [grid], min_share: remove, max_share: 20 %}}",
        ),
    ],
    ids=["dumped under a min_share", "sold under a max_share"],
)
def test_a_surplus_meets_no_share(case):
    """80 % of two steps of 1 MW takes 1.6 MW of PV, and a store for 0.6 MW. The rest is bought."""
    result = solved(case)
    assert result["cost"].item() == near(1.6 * 50_000 + 0.6 * 600_000 + 0.4 * 4380 * 50)


def test_the_audit_finds_a_share_that_only_a_surplus_meets():
    """4 MW of PV make 80 % of all supply, but only half of what is used."""
    change = "groups: {green: {min_share: 50 %}}\ntechnologies: {pv: {min_capacity: 4, variable_om: -1}}"
    result = solved(merged(DUMPING, change))
    result["group_min_share"].values[...] = 0.8
    assert [failure.check for failure in audit(result)] == ["groups"]
    assert "shares" in {rule.name for rule in corrections_since(result.assign_attrs(corrections=""))}


def test_what_others_dump_does_not_count_against_the_members():
    """The engine is paid to run at 3 MW. A fifth of the 1 MW that is used takes 0.2 MW of collectors."""
    result = solved("""
time: {steps: 1, step_hours: 8760}
carriers: {h: {dump: true}}
demand: {h: 1}
technologies:
  engine: {output: h, existing: [{capacity: 3}], variable_om: -10}
  solar: {output: h, capex: 1000, lifetime: 1}
groups: {green: {members: [solar], carrier: h, min_share: 20 %}}
""")
    assert result["cost"].item() == near(200 - 3 * 87_600)


def test_a_surplus_in_one_region_does_not_stand_for_imports_in_another():
    """Cheap panels in the field serve its 1 MW. The other 0.5 MW of the share must stand in the town."""
    result = solved("""
time: {steps: 1, step_hours: 8760}
regions: [field, town]
carriers: {e: {dump: true}}
demand: {e: 1}
imports: {grid: {carrier: e, price: 0.01}}
technologies: {pv: {output: e, capex: {region: {field: 100, town: 9000}}, lifetime: 1}}
networks: {cable: {carrier: e, links: [{from: field, to: town}], capex: 1e5, lifetime: 1}}
groups: {green: {members: [pv], carrier: e, min_share: 75 %}}
""")
    assert result["cost"].item() == near(100 + 4500 + 0.5 * 87.6)


def test_a_store_that_charges_from_another_carrier_is_a_supply():
    result = solved("""
time: {seasons: {all: 4380}, steps: 2}
carriers: {e: , h: }
demand: {h: {hour: [0, 1]}}
imports: {grid: {carrier: e, price: 50}}
technologies: {solar: {output: h, capex: 1e7, lifetime: 20}}
storage: {night: {carrier: h, input: e, duration: 4, existing: [{capacity: 1}], standing_loss: 0}}
groups:
  green: {members: [solar], carrier: h, min_share: 60 %}
  stored: {members: [night], carrier: h, max_energy: 1314}
""")
    # The store may give 0.3 MW in the second step, which binds before the share does.
    assert result["cost"].item() == near(0.7 * 500_000 + 1314 * 50)
    assert asset_figures(result)["share"].to_dict() == near({"solar": 0.7, "night": 0.3})
    result["group_min_share"].values[0] = 0.8
    assert [failure.check for failure in audit(result)] == ["groups"]


def test_the_shares_of_a_carrier_that_is_only_sold_are_those_of_the_sales():
    result = solved("""
time: {steps: 1, step_hours: 8760}
carriers: {e: }
exports: {market: {carrier: e, price: 10, max: 4}}
technologies:
  coal: {output: e, existing: [{capacity: 4}]}
  wind: {output: e, capex: 1000, lifetime: 1}
groups: {green: {members: [wind], carrier: e, min_share: 25 %}}
""")
    assert capacity(result, "wind") == near(1)


TWO_HOUSES = """
time: {steps: 1, step_hours: 8760}
regions: [school, farm, shop]
carriers: {heat: }
demand: {heat: {region: {school: 20, farm: 30, shop: 50}}}
technologies:
  substation: {output: heat, capex: 2, lifetime: 1}
  home_heat_pump: {output: heat, capex: 1, lifetime: 1}
"""


def test_the_manuals_connection_rate_connects_that_share():
    """The school is forced and the farm is barred, so 60 % of the heat takes the shop too."""
    manual = (ROOT / "docs" / "case-format.md").read_text()
    example = re.search(r"## Either one or the other\n\n```yaml\n(.*?)```", manual, re.DOTALL)[1]
    assert capacity(solved(merged(TWO_HOUSES, example)), "substation") == near(70)


def test_a_share_of_all_suppliers_gets_a_warning():
    group = {"members": ["substation", "home_heat_pump"], "choose": 1, "carrier": "heat", "min_share": 0.6}
    (warning,) = load(merged(TWO_HOUSES, at("groups.heating", group))).warnings
    assert "always 100 %" in str(warning)
    assert "{members: [substation], carrier: heat, min_share: ..}" in str(warning)


TRADING = """
time: {seasons: {all: 365}, steps: 3, step_hours: 8}
regions: [gate, site]
carriers: {e: }
demand: {e: {region: {gate: 0, site: 1}}}
imports: {grid: {carrier: e, price: {hour: [20, 200, 200]}, regions: [gate]}}
exports: {market: {carrier: e, price: {hour: [0, 0, 300]}, regions: [gate]}}
technologies: {pv: {output: e, capex: 1e6, lifetime: 1, availability: {hour: [0, 1, 0]}, regions: [site]}}
storage: {battery: {carrier: e, duration: 8, existing: [{capacity: 3}], regions: [site]}}
networks: {cable: {carrier: e, links: [{from: gate, to: site}], existing: [{capacity: 9}]}}
limits: {self_sufficiency: {e: 20 %}}
"""


def test_a_trading_battery_takes_nothing_from_self_supply():
    """0.6 MW of PV give a fifth of the use. The battery buys 3 MW at night, and 2 MW of them are sold."""
    result = solved(TRADING)
    assert result["cost"].item() == near(0.6e6 + 2920 * (4 * 20 + 0.4 * 200 - 2 * 300))
    assert self_supply(result)["e"] == near({"self_sufficiency": 0.2, "self_consumption": 1})


def test_plants_that_sell_all_they_make_supply_nothing():
    result = solved("""
time: {steps: 1, step_hours: 8760}
carriers: {e: }
demand: {e: 2}
imports: {grid: {carrier: e, price: 10, max: 2, simultaneous: true}}
exports: {feed_in: {carrier: e, price: 20, max: 1, simultaneous: true}}
technologies: {pv: {output: e, existing: [{capacity: 1}]}}
""")
    assert self_supply(result)["e"] == near({"self_sufficiency": 0, "self_consumption": 0})


def test_a_small_store_passes_off_no_more_than_it_holds():
    """The PV serves the day, and the store takes 1 MWh of it into the night. A share of 75 % takes 1 MWh of wood too.

    Were the order of the steps ignored, cycling the store by night would pass off what it dumps by day as bought.
    """
    result = solved("""
time: {seasons: {all: 1095}, steps: 8}
carriers: {e: {dump: true}}
demand: {e: 1}
imports: {grid: {carrier: e, price: 1}}
technologies:
  pv: {output: e, existing: [{capacity: 9}], availability: {hour: [1, 1, 1, 1, 0, 0, 0, 0]}}
  wood: {output: e, existing: [{capacity: 1}], variable_om: 100}
storage: {cell: {carrier: e, duration: 1, existing: [{capacity: 1}]}}
groups: {green: {members: [pv, wood], carrier: e, min_share: 75 %}}
""")
    assert result["cost"].item() == near(1095 * (100 + 2))


def test_what_is_bought_and_sold_at_once_takes_nothing_from_the_plants():
    """The PV serves the first step, and 2 MW pass through in the second."""
    result = solved("""
time: {steps: 2, step_hours: 4380}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 10, max: 3, simultaneous: true}}
exports: {market: {carrier: e, price: {hour: [0, 20]}, max: 2, simultaneous: true}}
technologies: {pv: {output: e, existing: [{capacity: 1}], availability: {hour: [1, 0]}}}
""")
    assert self_supply(result)["e"] == near({"self_sufficiency": 0.5, "self_consumption": 1})
