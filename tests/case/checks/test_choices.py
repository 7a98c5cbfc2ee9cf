"""Errors and warnings of a group's either-or choice."""

import pytest
from helpers import errors, keys_at, load, merged, parsed_keys, solved, values

CASE = """
time: {steps: 1, step_hours: 24}
regions: [north, south]
carriers: {heat: }
demand: {heat: 2}
imports: {main: {carrier: heat, price: 1000}}
technologies:
  cheap: {output: heat, capex: 10, lifetime: 1}
  dear: {output: heat, capex: 30, lifetime: 1}
networks:
  pipe: {carrier: heat, capex: 1000, lifetime: 1, links: [{from: north, to: south}]}
groups:
  either: {members: [cheap, dear]}
"""


def case(group, cheap="", dear=""):
    plants = {"technologies": {"cheap": parsed_keys(cheap), "dear": parsed_keys(dear)}}
    return merged(CASE, keys_at("groups.either", group), plants)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (case("force: {dear: [north]}"), "needs 'choose'"),
        (case("choose: 2"), "lets every member stand"),
        (case("members: [cheap, main], choose: 1"), "counts capacity"),
        (case("members: [cheap, pipe], choose: 1"), "mixes networks with plants"),
        (case("choose: 1, force: {other: [north]}"), "is not one of the members"),
        (
            case("choose: 1, forbid: {dear: [north, south]}", dear="existing: [{capacity: 1}]"),
            "leaves 'dear' no region",
        ),
        (case("choose: 1, force: {dear: [north]}", dear="regions: [south]"), "may not stand in"),
        (case("choose: 1", *["existing: [{capacity: 1, region: north}]"] * 2), "is exceeded by what exists"),
    ],
)
def test_a_choice_that_cannot_hold_is_refused(text, problem):
    assert any(problem in str(finding) for finding in errors(text))


def test_existing_plant_that_settles_a_choice_gets_a_warning():
    warnings = load(case("choose: 1", dear="existing: [{capacity: 1, region: north}]")).warnings
    assert any("is used up for good" in str(warning) for warning in warnings)


@pytest.mark.parametrize("rule", ["force: {dear: [north]}", "forbid: {cheap: [north]}"])
def test_a_forced_member_is_built_although_it_costs_more(rule):
    capacity = solved(merged(case("choose: 1"), keys_at("groups.either", rule)))["capacity"]
    assert values(capacity, asset=["cheap", "dear"], place="north") == [0, 2]
    assert values(capacity, asset=["cheap", "dear"], place="south") == [2, 0]


def test_a_member_may_be_forced_everywhere():
    assert solved(case("choose: 1, force: {dear: [north, south]}"))["cost"].item() == 2 * 2 * 30
