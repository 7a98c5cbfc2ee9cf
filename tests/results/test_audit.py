"""Every rule of the audit is seen to fail on a result that breaks it."""

import ast
from functools import cache

import numpy as np
import pytest
from borefield_cases import BOREFIELD_SPOILS
from feature_cases import LOAD_LEVELS, feature
from helpers import ROOT, solved
from temperature_cases import TEMPERATURE_SPOILS

from uie_cli.case.document.compose import Changes
from uie_cli.case.schema.limits import LIMITS
from uie_cli.results.audit import CHECKS, audit

EVERYTHING = """
time: {steps: 2, years: {2020: 2, 2022: 3}}
economics: {discount_rate: 0.05}
carriers: {e: , gas: {co2: 0.2}, heat: {dump: true}, cold: {lost_load: 9}}
regions: {a: {space: {land: 50}}, b: }
demand: {e: {hour: [2, 7]}, heat: 1, cold: 1}
imports:
  grid: {carrier: e, price: {hour: [2, 40]}, peak_price: 1, max: 6, gates: 1, water: 1}
  main: {carrier: gas, price: 3}
exports: {sale: {carrier: e, price: 1, max: 2}}
technologies:
  chp: {input: gas, output: {e: 0.4, heat: 0.5}, rated_on: e, unit_size: 2, min_load: 0.5, start_cost: 1, capex: 9,
        fixed_om: 1, variable_om: 1, install_cost: 2, max_capacity: 4, lifetime: 10, space: {land: 1}, capture: 0.5}
storage:
  battery: {carrier: e, duration: 1, capex: 1, lifetime: 10, max_capacity: 2, charge_efficiency: 0.9}
  tank: {carrier: heat, capex: 1, energy_capex: 1, lifetime: 10}
networks: {line: {carrier: e, capex: 1, lifetime: 10, efficiency: 0.9, links: [{from: a, to: b}]}}
"""

# The check, the rule that it must name, and the variables to spoil: a function of each, or its new value.
SPOILS = [
    ("numbers", "is a finite number", {"level": np.nan}),
    ("numbers", "is negative", {"dumped": -1}),
    ("capacity", "built where nothing may be", {"buildable": False}),
    ("capacity", "capacity is existing plus built", {"capacity": lambda x: x * 1.001}),
    ("capacity", "capacity is existing plus built", {"lifetime": 2}),
    ("capacity", "capacity is existing plus built", {"lead_time": 1}),
    ("capacity", "max_capacity", {"max_capacity": 1}),
    ("capacity", "energy built where none may be", {"built_energy": lambda x: x * 2}),
    ("capacity", "built energy is duration times built", {"built_energy": 0}),
    ("capacity", "energy capacity", {"energy_capacity": lambda x: x + 1}),
    ("whole_units", "part of a unit built", {"unit_size": lambda x: x * 1.01}),
    ("space", "space", {"space_available": 1}),
    ("gates", "a connection point is 0 or 1", {"gate": 0.6}),
    ("gates", "import without a connection point", {"gate": 0}),
    ("gates", "number of connection points", {"gate": 1}),
    ("conversion", "flows follow the efficiencies", {"flow": lambda x: x * 1.001}),
    ("conversion", "output within available capacity", {"availability": 0.9}),
    ("loads", "part of a unit running", {"running_units": lambda x: x * 0.9}),
    ("loads", "part of a unit running", {"running_units": np.nan}),
    ("loads", "minimum load", {"output": lambda x: x * 0.4}),
    ("loads", "output within the running units", {"running_units": 0}),
    ("loads", "running units within capacity", {"running_units": 3}),
    ("storage", "change of level", {"standing_loss": 0.01}),
    ("storage", "level within energy capacity", {"level": lambda x: x + 5}),
    ("storage", "within capacity", {"charge": lambda x: x * 2}),
    ("networks", "within capacity", {"sent_back": lambda x: x + 9}),
    ("trade", "within its max and regions", {"import_allowed": False}),
    ("trade", "within its max and regions", {"exported": 3}),
    ("trade", "peak is the highest flow", {"peak": lambda x: x * 0.9}),
    ("one_way", "charge and discharge at once", {"charge": 1}),
    ("one_way", "sent_forward and sent_back at once", {"sent_forward": 1, "sent_back": 1}),
    ("one_way", "import and export at once", {"exported": 1}),
    ("balance", "supply meets use", {"demand": lambda x: x * 1.001}),
    ("balance", "supply meets use", {"network_efficiency": 1}),
    ("balance", "unserved needs lost_load, and demand", {"lost_load": np.inf}),
    ("balance", "dumped needs dump", {"dump": False}),
    *(
        ("costs", "cost by item, year and kind", {name: lambda x: x * 1.1})
        for name in ("capex", "install_cost", "fixed_om", "variable_om", "start_cost", "import_price", "peak_price")
    ),
    ("costs", "cost by item, year and kind", {"discount_rate": 0.06}),
    ("costs", "the sum of the costs", {"costs": lambda x: x * 1.001}),
    ("costs", "total cost", {"cost": lambda x: x * 1.001}),
    *(
        ("ledger", "a payment", {f"payment_{name}": lambda x: np.roll(x, 1)})
        for name in ("year", "item", "place", "kind", "model_year", "due", "amount")
    ),
    ("ledger", "a payment", {"payment_amount": np.nan}),
    ("ledger", "a payment", {"import_price": lambda x: x * 1.1}),
    ("finance", "the cash flow", {"cash_flow": lambda x: np.roll(x, 1)}),
    ("finance", "the capital flow", {"capital_flow": -1}),
    ("finance", "the levelised cost", {"levelised_cost": lambda x: x * 1.001}),
    *(("finance", name, {name: 0}) for name in ("investment", "first_year_investment", "first_year_cost")),
    ("totals", "annual co2", {"capture": 0.6}),
    ("totals", "annual bill", {"annual_bill": 0}),
    ("totals", "total water", {"water": lambda x: x * 1.001}),
    ("totals", "annual primary_energy", {"import_primary_energy": 2}),
    *(("limits", f"{name} limit", {f"{name}_limit": 0.1}) for name in LIMITS),
    ("finance", "net present value", {"npv": 0}),
    ("finance", "discounted cash flow", {"cash_flow": lambda x: x * 1.01}),
    ("finance", "cash flow at the IRR", {"irr": 0.1}),
    ("finance", "in debt after the payback", {"payback": 1}),
    ("proof", "objective", {"objective": lambda x: x * 0.9}),
    ("proof", "bound", {"bound": lambda x: x * 1.01}),
    ("proof", "gap", {"bound": lambda x: x * 0.9}),
    ("proof", "gap of an optimal result", {"bound": lambda x: x * 0.9, "gap": 0.1}),
    ("proof", "not that of a valid design", {"status": "unknown"}),
]

OWN_LATER = np.array([[[0, 0]], [[0, 1]], [[0, 0]]])
"""A pump in the second year, over the assets of the two streets, their places and their years."""

# The same for what only some cases have, after the name of such a case.
FEATURE_SPOILS = [
    *TEMPERATURE_SPOILS,
    *BOREFIELD_SPOILS,
    ("min_capacity", "capacity", "min_capacity", {"min_capacity": 9}),
    ("max_build", "capacity", "max_build", {"max_build": 0.5}),
    ("one_kind", "zones", "network supplies in a building that is no taker", {"is_taker": False}),
    ("one_kind", "zones", "supplies that fit no one kind of area", {"capacity": 1}),
    ("one_kind", "zones", "areas that leave the network", {"capacity": lambda capacity: capacity * [1, 0] + OWN_LATER}),
    ("max_trench", "pace", "max_trench", {"max_trench": 2.9}),
    ("max_connections", "pace", "max_connections", {"max_connections": 0.9}),
    ("one_renovation", "renovations", "a renovation is whole or not made", {"renovated": 0.4}),
    ("one_renovation", "renovations", "a renovation that is not on offer", {"renovation_saves": 0}),
    ("one_renovation", "renovations", "renovations at a time", {"renovated": 1}),
    ("one_renovation", "renovations", "a renovation is given up for none that saves more", {"renovated": [1, 0]}),
    ("max_renovations", "renovations", "renovation_rate", {"max_renovations": 0}),
    ("one_renovation", "balance", "supply meets use", {"renovation_saves": 0.1}),
    ("renovation_renewed", "ledger", "a payment", {"renovation_cost": 5}),
    ("main", "mains", "a main is kept or not", {"main_kept": 0.7}),
    ("main", "mains", "a main that was given up is back", {"main_kept": [0, 1]}),
    ("main", "mains", "import without a main", {"main_kept": 0}),
    ("main", "mains", "a main is kept that nobody needs", {"main_kept": 1}),
    ("main", "costs", "total cost", {"street_length": 3}),
    ("main", "ledger", "a payment", {"main_upkeep": 11}),
    ("choose", "groups", "members chosen", {"capacity": 4}),
    ("unfed_loss", "networks", "unfed loss is part of the standing loss in an outage", {"unfed_loss": 1}),
    ("unfed_loss", "networks", "unfed loss is not negative", {"unfed_loss": -1}),
    ("lossy_link", "balance", "supply meets use", {"fixed_loss": 0.4}),
    ("capacity_loss", "balance", "supply meets use", {"capacity_loss": 0.05}),
    ("ratchet", "tariffs", "the bill", {"monthly_bill": 4}),
    ("ratchet", "costs", "cost by item", {"tier_price": 4}),
    ("net_metering", "tariffs", "credited beyond what is bought", {"exported": 2}),
    ("subsidised", "costs", "cost by item", {"max_subsidy": 1}),
    ("reserve", "outages", "the reserve for what is left out", {"unserved_reserve": 999}),
    ("repaid", "storage", "a load gains energy outside an outage", {"charge": 0}),
    ("repaid", "storage", "a load repays outside the calm season", {"charge": 9}),
    ("repaid", "storage", "what a load is owed and is not given", {"outage_share": 0.5}),
    ("repaid", "storage", "more is lost in outages than is missed", {"outage_hours": lambda hours: 2 * hours}),
    ("critical_load", "blackout", "the critical load", {"critical_share": 1}),
    ("critical_load", "blackout", "capacity in a blackout", {"availability": 0}),
    ("critical_load", "blackout", "fuel in a blackout", {"blackout_fuel": 0.5}),
    ("critical_load", "blackout", "a store runs empty in a blackout", {"discharge_efficiency": 0.5}),
    ("bridging", "storage", "a store gains energy that it does not take in", {"charge": 0, "discharge": 1}),
    ("bridging", "storage", "a store is refilled by what it gives in outages", {"charge": 0}),
    ("bridging", "storage", "charged in an outage", {"charge": 1}),
    ("bridging", "storage", "more is given in an outage than was held", {"outage_hours": 9}),
    ("catalogue", "whole_units", "units of a catalogue", {"max_units": 0}),
    ("stays_closed", "retirement", "retired is negative", {"retired": -1}),
    ("stays_closed", "retirement", "part of a unit retired", {"retired": 0.5}),
    ("stays_closed", "retirement", "closed capacity is back", {"capacity": np.array([4, 0, 4])}),
    ("replacement", "retirement", "replaced capacity still stands", {"replaces": lambda x: x * 2}),
    ("replacement", "retirement", "retired without leave", {"replaces": 0}),
    ("renewal", "costs", "cost by item, year and kind", {"grant": 0.2}),
    ("renewal", "costs", "cost by item, year and kind", {"renewal_capex": lambda x: x * 1.1}),
    ("renewed", "renewal", "renewed is negative", {"renewed": -2}),
    ("renewed", "renewal", "renewed beyond what was built", {"renewed": 6}),
    ("renewed", "renewal", "part of a unit renewed", {"renewed": lambda x: x * 1.5}),
    ("renewed", "renewal", "works beyond its life", {"renewed": 0}),
    ("growth", "growth", "the mean of a price's growth", {"import_price_growth": lambda x: x * 0.9}),
    ("growth", "growth", "bill limit in a calendar year", {"bill_limit": 40}),
    ("store_sizes", "one_way", "one size of a store charges another", {"charge": 1}),
    ("pieces", "curves", "the stated error of the curves", {"part_load": lambda x: x * 1.05}),
    ("pieces", "conversion", "flows follow the efficiencies", {"input_base": 0}),
    ("auxiliary", "conversion", "flows follow the efficiencies", {"auxiliary": 0}),
    ("unpaid_output", "premiums", "unpaid output is negative", {"unpaid_output": -1}),
    ("unpaid_output", "premiums", "more is unpaid than is made", {"unpaid_output": 4}),
    ("unpaid_output", "premiums", "a premium is paid on what is dumped", {"unpaid_output": 1}),
    ("kept_energy", "capacity", "energy renewed like for like", {"kept_energy": 9}),
    ("headroom", "following", "surplus of a followed carrier", {"dumped": 9}),
    ("headroom", "following", "other supply while a follower has room", {"imported": 9}),
    ("idle", "following", "a follower stands still", {"imported": 9}),
    ("min_up", "minimum_times", "must still run", {"min_up": 3.1}),
    ("min_up", "minimum_times", "must still run", {"running_units": np.array([1, 0, 0, 0, 0, 1])}),
    ("min_down", "minimum_times", "must still rest", {"running_units": np.array([1, 0, 1, 0, 0, 0])}),
    ("stops", "costs", "cost by item, year and kind", {"stop_cost": 2}),
    ("max_starts", "energy_limits", "max_starts", {"running_units": np.array([1, 0, 1, 0, 0, 0])}),
    ("ramp_up", "ramps", "the rise of output", {"output": np.array([4, 2.5, 1, 0, 1, 2.4])}),
    ("ramp_up", "ramps", "the fall of output", {"output": np.array([4, 2.4, 1, 0, 1, 2.5])}),
    ("unit_ramp_up", "ramps", "the rise of output", {"output": np.array([4, 3, 2, 0, 2.1, 3])}),
    ("unit_ramp_up", "ramps", "the fall of output", {"output": np.array([4, 3, 2.1, 0, 2, 3])}),
    ("maintenance", "conversion", "output within available capacity", {"output": 1}),
    ("derating", "conversion", "output within available capacity", {"output": 2}),
    ("flexible", "movable_loads", "load raised, or charging, within its limit", {"max_charge": 2}),
    ("flexible", "movable_loads", "load lowered, or fed back, within its limit", {"max_discharge": 2}),
    ("flexible", "movable_loads", "load overdue, or a battery overdrawn", {"level": np.array([0, -3, -3, 0])}),
    ("flexible", "movable_loads", "load too early, or a battery overfilled", {"level": lambda x: x + 3}),
    ("flexible", "movable_loads", "moved_demand is", {"moved_demand": 0}),
    ("flexible", "storage", "change of level", {"charge": lambda x: x * 0.9}),
    ("flexible", "costs", "cost by item, year and kind", {"store_variable_om": 1}),
    ("shedding", "movable_loads", "demand both moved and shed", {"discharge": 2}),
    ("fleet", "movable_loads", "load raised, or charging, within its limit", {"charge": np.array([0, 0, 4])}),
    ("fleet", "movable_loads", "load lowered, or fed back, within its limit", {"discharge": 1}),
    ("fleet", "movable_loads", "fleet_charging is", {"fleet_charging": 0}),
    ("fleet", "storage", "change of level", {"driving": lambda x: x * 1.1}),
    ("chargers", "one_way", "charge and discharge at once", {"charge": 1}),
    ("missed_driving", "movable_loads", "missed driving is part of the driving", {"missed_driving": 1}),
    ("missed_driving", "movable_loads", "missed driving counts as unserved", {"unserved": 0}),
    ("min_level", "storage", "min_level", {"min_level": 0.9}),
    ("own_charging", "storage", "charged from imports", {"output": 0}),
    ("year_start", "carry", "a year starts with what is left", {"initial_level": 1}),
    ("year_start", "carry", "what a year leaves", {"stored_at_end": lambda x: x + 1}),
    ("carry", "carry", "level on a season's first run", {"level": lambda x: x + 1}),
    ("carry", "carry", "a repeat overfills or overdraws", {"energy_capacity": lambda x: x * 0.9}),
    ("kirchhoff", "kirchhoff", "flows follow the angles", {"angle": 0}),
    ("voltage_drop", "true_flows", "the true flow delivers what is drawn", {"voltage_angle": 0}),
    ("voltage_drop", "true_flows", "the source is held", {"source_voltage": 1.02}),
    ("voltage_drop", "true_flows", "the stated error of the flow", {"model_voltage": 1}),
    ("voltage_drop", "true_limits", "min_voltage in the true flow", {"min_voltage": 0.999}),
    ("voltage_drop", "true_limits", "steps without any true flow", {"voltage": np.nan}),
    ("voltage_drop", "true_limits", "capacity in the true flow", {"capacity": 0.1}),
    ("min_ratio", "true_flows", "Weymouth", {"pipe_factor": lambda x: x * 2}),
    ("min_ratio", "true_flows", "a compressor's ratio", {"compressor_min_ratio": 1.5}),
    ("min_ratio", "true_limits", "max_pressure in the true flow", {"max_pressure": 50}),
    ("min_ratio", "true_limits", "backwards through a compressor", {"true_flow": lambda x: -x}),
    ("import_max_energy", "energy_limits", "import_max_energy", {"import_max_energy": 1}),
    ("technology_max_energy", "energy_limits", "technology_max_energy", {"technology_max_energy": 1}),
    ("unserved_limit", "energy_limits", "unserved_limit", {"unserved_limit": 1}),
    *(
        ("group_min_share", "groups", f"a group's {name}", {f"group_{name}": value})
        for name, value in {
            "min_capacity": 9,
            "max_capacity": 1,
            "max_build": 1,
            "max_energy": 1,
            "min_share": 1,
            "max_share": 0,
        }.items()
    ),
    ("outages", "outages", "the probability of an outage", {"outage_rate": 0.2}),
    ("outages", "outages", "the probability left out", {"probability_left_out": 0.01}),
    ("outages", "outages", "energy not supplied", {"energy_not_supplied": 0}),
    ("outages", "conversion", "output within available capacity", {"is_out": True, "units_out": 1}),
    ("presence", "costs", "cost by item, year and kind", {"annual_cost": lambda x: x * 2}),
    ("saving", "finance", "saving", {"saving": 0.5}),
    ("excess", "scenarios", "the probabilities' sum", {"probability": lambda x: x * 0.9}),
    ("excess", "scenarios", "repeats are the scenarios' mean", {"repeats": lambda x: x * 0.9}),
    ("levels", "load_levels", "repeats of the levels", {"repeats": lambda x: x + np.arange(len(x))}),
    ("levels", "load_levels", "as many levels", {"step_level": 1}),
    ("levels", "load_levels", "levels_bound", {"levels_bound": lambda x: x * 1.1}),
    ("levels", "load_levels", "levels_cost off the year", {"levels_cost": lambda x: x * 0.9}),
    ("levels", "proof", "gap", {"levels_bound": lambda x: x * 0.9}),
    ("excess", "scenarios", "CVaR", {"cvar": lambda x: x * 1.1}),
    ("excess", "costs", "cost of a scenario", {"scenario_cost": lambda x: x * 1.1}),
    ("excess", "costs", "annual cost of a scenario", {"scenario_annual_cost": lambda x: x * 1.1}),
]


@pytest.fixture(scope="module")
def result():
    return solved(EVERYTHING)


def test_the_unspoilt_result_passes(result):
    assert audit(result) == []


@pytest.mark.parametrize(("check", "rule", "changes"), SPOILS)
def test_a_spoilt_result_fails(result, check, rule, changes):
    spoilt = result.copy(deep=True)
    for name, change in changes.items():
        spoilt[name].values[...] = change(spoilt[name].values) if callable(change) else change
    assert any(failure.check == check and rule in failure.message for failure in audit(spoilt))


OLD_STORE = """time: {years: {2020: 1, 2021: 1}, seasons: {all: 1}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e}}
storage: {s: {carrier: e, capex: 1, energy_capex: 1, lifetime: 1, existing: [{capacity: 1, energy: 3, retires: 2021}]}}
reference: do_nothing"""


@cache
def result_with(name):
    if name == "levels":
        return solved(LOAD_LEVELS)
    if name == "kept_energy":
        return solved(OLD_STORE, changes=Changes(reference=True))
    return solved(feature(name)[1], is_uncertain=name == "excess")


@pytest.mark.parametrize(("name", "check", "rule", "changes"), FEATURE_SPOILS)
def test_a_spoilt_feature_fails(name, check, rule, changes):
    assert audit(result_with(name)) == []
    test_a_spoilt_result_fails(result_with(name), check, rule, changes)


def written_rules():
    """Return each rule that the audit's source names, as the first text that a call with the view is given."""
    files = [file for file in (ROOT / "uie_cli" / "results" / "audit").glob("*.py") if file.stem != "samples"]
    calls = [node for file in files for node in ast.walk(ast.parse(file.read_text())) if isinstance(node, ast.Call)]
    rules = set()
    for call in calls:
        function = ast.unparse(call.func)
        if function in ("view.equal", "view.at_most", "_within_limit"):
            rule = call.args[1] if function == "_within_limit" else call.args[0]
            if isinstance(rule, ast.Constant):
                rules.add(rule.value)
    return rules


def test_every_check_and_rule_is_spoilt_somewhere():
    spoils = [*SPOILS, *(spoil[1:] for spoil in FEATURE_SPOILS)]
    assert {check for check, _, _ in spoils} == set(CHECKS)
    assert written_rules() <= {rule for _, rule, _ in spoils}


def test_a_result_that_lacks_a_variable_fails(result):
    assert "no variable 'level'" in str(audit(result.drop_vars("level"))[0])
