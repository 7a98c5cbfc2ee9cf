"""Zones, pace and gas mains on two streets, alone and where they meet other features. `TWO_STREETS` has the map."""

import itertools
import random

import pytest
from feature_cases import GAS_STREETS, TWO_STREETS, TWO_YEARS
from helpers import answer, at, errors, keys_at, load, merged, near, parsed, solved, uie, values, written

from uie_cli import api
from uie_cli.case.document.compose import Changes
from uie_cli.case.errors import InputError
from uie_cli.planning.goal import Goal, Request
from uie_cli.planning.refinement import year_run
from uie_cli.planning.user_design import given_design
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress

pytestmark = pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")  # These cases have a year of one hour.

LOADS = {"a": 6, "b": 2, "c": 3, "d": 1}
BY_STREET = "map: {decide_by: street}"
ZONED = merged(TWO_STREETS, BY_STREET)
YEARS = "time: {years: {2030: 1, 2031: 1}}"
# Gas is cheaper than the pump in a and d alone.
TWO_FUELS = merged(
    GAS_STREETS, BY_STREET, "imports: {main: {main_upkeep: remove, price: {region: {a: 6, d: 6, default: 12}}}}"
)
NO_PUMP = "technologies: {pump: remove}\ngroups: remove"
ALL_RULES = merged(
    TWO_YEARS,
    BY_STREET,
    """imports: {main: {carrier: gas, price: 6, main_upkeep: 10}}
technologies:
  boiler:
    {input: gas, output: {heat: 1}, capex: 0, lifetime: 10, max_capacity: 9, retire_early: true, regions: buildings}
groups: {heating: {members: [substation, boiler, pump]}}
networks: {pipe: {max_trench: 5, max_connections: 2}}""",
)
ALL_RULES_COST = (25 + 8 + 40) + (45 + 12)
"""North joins in the first year, and South in the second. Until then South has pumps, which spare it the main."""


def cost(*parts, **options):
    return solved(merged(*parts), **options)["cost"].item()


def marked(inputs, name):
    return "".join(sorted(inputs["region"].values[inputs[name].values]))


def why_infeasible(folder, *parts):
    ran = uie("solve", written(folder, merged(*parts)), "--out", folder / "result.nc")
    assert ran.exit_code != 0
    return " ".join((ran.stdout + ran.stderr).split())


# Zones


def test_without_zones_each_building_decides():
    assert cost(TWO_STREETS) == near(35 + 11 + 10)
    assert cost(TWO_FUELS, "map: {decide_by: building}") == near(36 + 20 + 30 + 6)


@pytest.mark.parametrize(("rate", "takers"), [("1 %", "ac"), ("75 %", "ac"), ("76 %", "abcd")])
def test_the_largest_buildings_make_up_the_connection_rate(rate, takers):
    assert marked(load(merged(ZONED, at("map.connection_rate", rate))).inputs, "is_taker") == takers


def test_a_building_that_is_no_taker_stays_off_the_network():
    assert cost(ZONED, "map: {connection_rate: 75 %}") == near(25 + 9 + 30)


def test_equal_buildings_become_takers_by_their_names():
    case = merged(ZONED, "map: {connection_rate: 50 %}\ndemand: {heat: {sum: [{region: {buildings: 2, sites: 0}}]}}")
    assert marked(load(case).inputs, "is_taker") == "ac"


@pytest.mark.parametrize(
    ("change", "followers", "takers"),
    [
        ("technologies: {substation: {existing: [{region: a, capacity: 6}]}}", "bcd", "bcd"),
        ("groups: {heating: {force: {pump: [a]}}}", "bcd", "bcd"),
        ("demand: {heat: {sum: [{region: {a: 0, sites: 0, default: 1}}]}}", "bcd", "bcd"),
        ("networks: {pipe: {regions: [works, cross, n1, a, b, c, d]}}", "abcd", "ab"),
    ],
)
def test_who_follows_an_area_and_who_can_join(change, followers, takers):
    inputs = load(merged(ZONED, change)).inputs
    assert (marked(inputs, "follows_area"), marked(inputs, "is_taker")) == (followers, takers)


def test_a_street_has_one_fuel():
    assert cost(TWO_FUELS) == near((36 + 24) + 40)


def test_old_plant_stays_until_it_wears_out():
    old_boiler = "technologies: {boiler: {existing: [{region: d, capacity: 1, retires: 2031}]}}"
    assert cost(TWO_FUELS, YEARS, old_boiler) == near((60 + 30 + 6) + (60 + 40))


def test_a_catalogue_is_one_kind():
    # North needs a 6 and a 2, and one size would cost it 4 more.
    sizes = "technologies: {boiler: {sizes: [2, 6], capex: 10, max_capacity: remove}}"
    assert cost(TWO_FUELS, sizes) == near(60 + 8 + 40)


@pytest.mark.parametrize("seed", range(4))
def test_zones_agree_with_an_enumeration(seed):
    """Pipes and plants are free and last a year, so each building takes the cheapest supply that its area leaves it."""
    rng = random.Random(seed)
    members = ("substation", "pump", "boiler")
    years = (2030, 2031, 2032)
    price = {slot: rng.randint(1, 30) for slot in itertools.product(members, LOADS, years)}
    barred = rng.choice(members[1:]), rng.choice("abcd")
    old = rng.choice([slot for slot in itertools.product(members[1:], LOADS) if slot != barred])
    rate = rng.choice([0.5, 1])

    def may_have(member, building, year, kind):
        if (member, building) == barred:
            return False
        is_taker = rate == 1 or building in "ac"
        if member == "substation" or kind == "substation":
            return member == kind if is_taker else member != "substation"
        return member == kind or (kind, building) == barred or ((member, building) == old and year < 2032)

    def cost_of(street, kinds):
        return sum(
            LOADS[building] * min(price[m, building, year] for m in members if may_have(m, building, year, kind))
            for building in street
            for year, kind in zip(years, kinds, strict=True)
        )

    def stays_on_network(kinds):
        return all(later == "substation" for earlier, later in itertools.pairwise(kinds) if earlier == "substation")

    sequences = list(filter(stays_on_network, itertools.product(members, repeat=3)))
    least = sum(min(cost_of(street, kinds) for kinds in sequences) for street in ("ab", "cd"))

    case = merged(
        ALL_RULES,
        """imports: {main: {main_upkeep: remove, price: 0}, grid: {price: 0}, waste: {price: 0}}
networks: {pipe: {max_trench: remove, max_connections: remove, install_cost: remove}}""",
        {"time": {"years": {2032: 1}}, "map": {"connection_rate": rate}},
        keys_at("groups.heating.forbid", f"{barred[0]}: [{barred[1]}]"),
        at(f"technologies.{old[0]}.existing", [{"region": old[1], "capacity": 1, "retires": 2032}]),
    )
    for member in members:
        by_region = {name: {"year": {year: price[member, name, year] for year in years}} for name in LOADS}
        case = merged(case, at(f"technologies.{member}", {"lifetime": 1, "variable_om": {"region": by_region}}))
    assert cost(case) == near(least)


def test_scenarios_keep_the_takers_of_the_case_as_written():
    uncertain = """map: {connection_rate: 50 %}
uncertainty:
  load:
    outcomes:
      - {probability: 0.5, values: {demand.heat: {region: {a: 1, b: 5, default: 0}}}}
      - {probability: 0.5, values: {demand.heat: {region: {a: 1, b: 7, default: 0}}}}"""
    assert marked(solved(merged(ZONED, uncertain), is_uncertain=True), "is_taker") == "ac"


# Pace


def test_a_model_year_has_the_pace_of_all_its_calendar_years():
    assert cost(TWO_STREETS, "time: {years: {2030: 3}}\nnetworks: {pipe: {max_trench: 1000 m/year}}") == near(3 * 81)


def test_a_pace_may_change_from_year_to_year():
    assert cost(TWO_YEARS, "networks: {pipe: {max_connections: {year: {2030: 0, 2031: 2}}}}") == near(120 + 64)


def test_trench_counts_without_an_install_cost():
    assert cost(TWO_STREETS, "networks: {pipe: {install_cost: remove, max_trench: 3}}") == near(6 + 60)


def test_what_exists_takes_no_trench_and_no_connection():
    links = [{"from": start, "to": end, "capacity": 20} for start, end in (("works", "cross"), ("cross", "n1"))]
    existing = {"networks": {"pipe": {"existing": [*links, {"from": "n1", "to": "a", "capacity": 20}]}}}
    connected = "technologies: {substation: {existing: [{region: a, capacity: 6}]}}"
    pace = "networks: {pipe: {max_trench: 2, max_connections: 1}}"
    assert cost(TWO_STREETS, existing, connected, pace) == near(10 + 9 + 30)


def test_trench_counts_when_it_is_dug_and_a_connection_when_it_works():
    delayed = """time: {years: {2030: 1, 2031: 1}}
technologies: {substation: {lead_time: 1}}
networks: {pipe: {lead_time: 1, max_trench: {year: {2030: 9, 2031: 0}}, max_connections: {year: {2030: 0, 2031: 2}}}}"""
    assert cost(TWO_STREETS, delayed) == near(120 + 64)


def test_a_building_with_several_sizes_is_one_connection():
    sizes = "technologies: {substation: {sizes: [1, 5], max_units: 2, capex: 1, max_capacity: remove}}"
    assert cost(TWO_STREETS, sizes, "networks: {pipe: {max_connections: 1}}") == near(15 + 6 + 0.6 + 60)


def test_no_building_joins_on_paper():
    """Without a choice, nothing else keeps a substation's switch off in the year before it can be built."""
    late = """groups: remove
technologies: {substation: {first_year: 2031, capex: 1, max_capacity: remove}}
networks: {pipe: {max_connections: 1}}"""
    assert cost(TWO_YEARS, late) == near(120 + 81 + 0.6)


# Mains


def test_a_main_is_paid_until_its_last_use():
    # Gas is too dear in the first year, and saves North 72 and South 36 in the second.
    result = solved(merged(GAS_STREETS, YEARS, "imports: {main: {price: {year: {2030: 99, 2031: 1}}}}"))
    assert result["cost"].item() == near(120 + (8 + 40) + 2 * 20)
    assert values(result["main_kept"], imports="main", street=["North", "South"]) == [1, 1, 0, 0]
    assert result["costs"].sel(kind="mains").sum().item() == near(40)


def test_a_site_needs_no_main():
    gas_works = """imports: {waste: remove, main: {carrier: gas, price: 1, main_upkeep: 99}}
technologies: {works: {input: gas, output: {water: 1}, capex: 0, lifetime: 10, regions: sites}}"""
    assert cost(TWO_STREETS, gas_works) == near(56)


def test_upkeep_grows_and_saves_tax():
    growing = """time: {years: {2030: 2}}
economics: {tax_rate: 25 %}
imports: {main: {main_upkeep: {value: 0.01 EUR/m/year, growth: 10 %}}}"""
    assert cost(GAS_STREETS, growing) == near(0.75 * (20 + 22 + 2 * (48 + 40)))


def test_upkeep_may_be_uncertain():
    uncertain = """uncertainty:
  upkeep:
    {target: imports.main.main_upkeep, outcomes: [{scale: 0.5, probability: 0.5}, {scale: 2, probability: 0.5}]}"""
    result = solved(merged(GAS_STREETS, uncertain), is_uncertain=True)
    assert sorted(result["scenario_cost"].values) == near([10 + 88, 40 + 88])


def test_a_main_holds_where_nothing_limits_what_a_building_takes():
    unlimited = "carriers: {heat: {dump: true}}\ngroups: remove\ntechnologies: {boiler: {max_capacity: remove}}"
    assert cost(GAS_STREETS, unlimited) == near(20 + 48 + 40)


def test_a_short_sighted_plan_does_not_get_its_main_back(tmp_path):
    case = merged(GAS_STREETS, YEARS, "imports: {main: {price: {year: {2030: 99, 2031: 1}}}}")
    assert api.solve(written(tmp_path, case), foresight=1, gap=0)["cost"].item() == near(240)


# All three, in other studies


@pytest.mark.parametrize("foresight", [None, 1])
def test_all_rules_together(foresight, tmp_path):
    result = api.solve(written(tmp_path, ALL_RULES), foresight=foresight, gap=0)
    assert result["cost"].item() == near(ALL_RULES_COST)
    assert api.verify(result) == []


@pytest.mark.slow
def test_the_run_through_the_year_keeps_the_rules_when_it_leaves_out_what_is_not_built(monkeypatch):
    monkeypatch.setattr(year_run, "WORTH_PRUNING", 0)
    levels = """time: {seasons: {all: 1}, steps: 200, step_hours: 0.005, load_levels: 2}
demand: {heat: {product: [{attribute: load, unit: MW}, {hour: HOURS}]}}"""
    hours = [0.5 + step / 199 for step in range(200)]
    result = solved(merged(ALL_RULES, levels.replace("HOURS", str(hours))))
    assert result["cost"].item() == near(ALL_RULES_COST)


def test_a_variant_without_the_network_or_the_group_keeps_decide_by():
    variants = """reference: {variant: none}
variants:
  none: {networks: {pipe: remove}, technologies: {substation: remove}, groups: {heating: remove}}
  no group: {groups: {heating: remove}}
  no pipes:
    {networks: {pipe: remove}, technologies: {substation: remove}, groups: {heating: {members: [boiler, pump]}}}"""
    case = ALL_RULES | parsed(variants)
    assert solved(case)["reference_cost"].item() == near(2 * 108)
    assert solved(case, changes=Changes(variant="no pipes"))["cost"].item() == near(2 * 108)
    assert "area_group" not in solved(case, changes=Changes(variant="no group"))


def test_doing_nothing_pays_for_its_mains_and_renews_at_any_pace():
    today = """reference: do_nothing
technologies: {boiler: {existing: [{capacity: 6}]}}
networks: {pipe: {max_trench: 0, existing: [{from: works, to: cross, capacity: 1, retires: 2031}]}}"""
    assert solved(merged(ALL_RULES, today))["reference_cost"].item() == near(2 * (72 + 40) + 5)


@pytest.mark.parametrize(
    ("rule", "named"), [(BY_STREET, "zones"), ("networks: {pipe: {max_connections: 2}}", "pace: max_connections")]
)
def test_a_given_design_must_keep_the_rules(rule, named):
    request = Request(load(merged(TWO_YEARS, rule)).inputs, Goal(), Options(), Progress())
    with pytest.raises(InputError, match=f"breaks a rule of the case, {named}"):
        given_design(solved(TWO_YEARS), request)


@pytest.mark.slow
def test_a_design_with_all_rules_is_dispatched(tmp_path):
    steps = "time: {seasons: {all: 1}, steps: 4, step_hours: 0.25}"
    one_year = merged(ALL_RULES, "time: {years: remove}\nimports: {main: {main_upkeep: 5}}", steps)
    case = written(tmp_path, one_year)
    api.solve(case, out=tmp_path / "plan.nc", gap=0)
    ran = answer("dispatch", case, "--design", tmp_path / "plan.nc", "--horizon", 0.5, "--step", 0.25,
                 "--out", tmp_path / "run.nc")  # fmt: skip
    assert ran["cost"] == near(25 + 8 + 24 + 10)


# What is refused


@pytest.mark.parametrize(
    ("parts", "key"),
    [
        ((NO_PUMP, "networks: {pipe: {max_trench: 8}}"), "max_trench"),
        ((NO_PUMP, "networks: {pipe: {max_connections: 3}}"), "max_connections"),
        ((BY_STREET, "map: {connection_rate: 75 %}\nimports: {grid: {regions: [a, c]}}"), "map.decide_by"),
    ],
)
def test_an_infeasible_case_names_the_key(parts, key, tmp_path):
    assert f"{key} is the cause" in why_infeasible(tmp_path, TWO_STREETS, *parts)


def test_a_pace_that_a_minimum_breaks_is_named_with_its_figure(tmp_path):
    reason = why_infeasible(tmp_path, TWO_STREETS, "networks: {pipe: {min_capacity: 5, max_trench: 8}}")
    assert "max_trench of pipe cannot be kept: it is 8, and the nearest design has 9 km per year" in reason


DIRECT = (
    "networks: {pipe: {carrier: heat}}\nimports: {waste: {carrier: heat}}\ntechnologies: {substation: {input: gas}}"
)


@pytest.mark.parametrize(
    ("parts", "key", "message"),
    [
        ((BY_STREET, "groups: remove"), "map.decide_by", "needs a group with 'choose: 1'"),
        ((BY_STREET, "groups: {more: {members: [substation, pump], choose: 1}}"), "map.decide_by", "heating"),
        ((BY_STREET, DIRECT), "map.decide_by", "buildings take heat from the pipes"),
        (
            (BY_STREET, "networks: {wire: {carrier: power, links: streets, capex: 1, lifetime: 9}}"),
            "map.decide_by",
            "knows one network",
        ),
        ((DIRECT, "networks: {pipe: {max_connections: 1}}"), "networks.pipe.max_connections", "cannot count a, b"),
        (
            ("technologies: {substation: {regions: sites}}\nnetworks: {pipe: {max_connections: 1}}",),
            "networks.pipe.max_connections",
            "has nothing to count",
        ),
        (
            ("networks: {pipe: {max_trench: 1, install_cost: remove, max_capacity: remove}}",),
            "networks.pipe.max_trench",
            "needs 'max_capacity'",
        ),
        (("imports: {waste: {main_upkeep: 1}}",), "imports.waste.main_upkeep", "has no effect"),
        (
            ("networks: remove\nmap: {streets: remove, junctions: remove}\nimports: {grid: {main_upkeep: 1}}",),
            "imports.grid.main_upkeep",
            "needs a map with streets",
        ),
    ],
)
def test_a_rule_that_cannot_work_is_refused(parts, key, message):
    (finding,) = errors(merged(TWO_STREETS, *parts))
    assert (".".join(finding.key), message in finding.message) == (key, True), finding
