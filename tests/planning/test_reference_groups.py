"""Which groups a reference system has, and that a check reads it as a solve does."""

import pytest
from helpers import merged, near, uie, written

from uie_cli import api

CASE = """
units: {power: MW}
time: {steps: 1, seasons: {all: 8760}}
economics: {discount_rate: 0}
carriers: {heat: }
demand: {heat: 10}
technologies:
  best: {output: heat, capex: 1, lifetime: 1, max_capacity: 10}
  small: {output: heat, capex: 2, lifetime: 1, max_capacity: 6}
  dear: {output: heat, capex: 5, lifetime: 1, max_capacity: 10}
groups:
  heating: {members: [best, small, dear], choose: 1}
variants:
  plain: {technologies: {best: remove}, groups: {}}
  compared: {reference: {variant: plain}}
"""


@pytest.mark.parametrize(
    ("groups", "cost"),
    [
        ("{heating: {members: [small, dear]}}", 10 * 5),
        ("{heating: {members: [small, dear], choose: remove, max_capacity: 10}}", 6 * 2 + 4 * 5),
        ("{}", 6 * 2 + 4 * 5),
    ],
)
def test_the_reference_has_the_groups_that_its_variant_names_with_their_other_keys(here, groups, cost):
    case = written(here, CASE.replace("groups: {}", f"groups: {groups}"))
    assert api.solve(case, variant="compared")["reference_cost"].item() == near(cost)


@pytest.mark.parametrize("command", [["solve", "--variant=compared"], ["check", "--variant=compared"], ["check"]])
def test_a_check_finds_the_error_of_a_reference_that_a_variant_names(here, command):
    other_rate = "variants: {plain: {groups: {heating: {members: [small, dear]}}, economics: {discount_rate: 5 %}}}"
    case = written(here, merged(CASE, other_rate))
    ran = uie(*command, case)
    assert ran.exit_code == 2
    assert "another discount rate" in ran.stderr
