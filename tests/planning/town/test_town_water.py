"""Which pipes and pumps keep a town in its compact form."""

import pytest
from block_town import CASE, FILES
from helpers import load, merged

from uie_cli.case.derived.town import town_parts

PIPES = """
carriers: {water: {supply: 80, return: 50}}
groups: {heating: {members: [station, heat_pump], choose: 1}}
networks:
  pipe:
    {lifetime: 2, capex: remove, install_cost: remove,
     pipes: {diameters: {25: {cost: 40, u_value: 0.2}, 99: {cost: 90, u_value: 0.4}}}}
"""
CURVE = "carriers: {water: {supply: {year: {2025: 80, 2026: 70}}}}"


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ([], None),
        ([CURVE], "temperatures that vary"),
        ([CURVE, "networks: {pipe: {pipes: {supply: 80, return: 50}}}"], None),
        (["carriers: {water: {supply: 8, return: 4}}"], "gain from the ground"),
        (
            ["networks: {pipe: {pumping: {input: electricity, share: 0.01}}}"],
            "pumping",
        ),
    ],
)
def test_what_the_compact_form_cannot_carry_is_given_as_a_reason(changes, reason):
    parts = town_parts(load(merged(CASE, PIPES, *changes), FILES).inputs)
    assert reason in parts if reason else not isinstance(parts, str)
