"""Each example of docs/water.md does what the text beside it says."""

import re

import pytest
from helpers import ROOT, load, merged, values, written

from uie_cli.case.load import load_case
from uie_cli.planning.supply_choices import each_choice

PIPES, PIT, CHOICES = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs" / "water.md").read_text("utf-8"), re.DOTALL)
CASE = """
units: {power: kW, currency: EUR}
time: {seasons: {winter: 4380, summer: 4380}, steps: 1}
regions: [a, b]
carriers: {electricity: , hot_water: {}}
demand: {hot_water: 1}
imports: {grid: {carrier: electricity, price: 0.2}, waste: {carrier: hot_water, price: 0.02}}
"""


def test_the_pipes_and_their_pumps():
    inputs = load(merged(CASE, PIPES, "networks: {pipe: {lifetime: 40, links: [{from: a, to: b}]}}")).inputs
    assert values(inputs["carried_share"]) == [1, 0.5]
    assert values(inputs["fixed_loss"]) == pytest.approx([22, 19])
    assert values(inputs["pump_share"], season="winter") == pytest.approx([0.0035], rel=0.01)


def test_the_pit():
    pit = load(merged(CASE, PIT, "carriers: {hot_water: {supply: 80, return: 50}}\ntime: {order: [winter, summer]}"))
    figures = [pit.inputs[name].item() for name in ("duration", "capex", "max_capacity")]
    assert figures == pytest.approx([34, 42, 200_000], rel=0.01)


def test_the_choices(tmp_path):
    cases = each_choice(load_case(written(tmp_path, merged(CASE, CHOICES))))
    returns = {label: case.values["carriers", "hot_water", "return"].item() for label, case in cases.items()}
    assert returns == {"hot_water at 55 °C": 35, "hot_water at 70 °C": 35, "hot_water at 'today'": 50}
