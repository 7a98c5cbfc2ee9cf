"""Factors on values that follow from others."""

import pytest
from helpers import ROOT, merged, near, solved, values, written

from uie_cli.case.document.compose import Changes
from uie_cli.case.load import load_case

PANELS = ROOT / "tests" / "faults" / "panels_lose_sunny_outcomes.yaml"
OFFICE = """units: {power: kW}
time: {steps: 1}
carriers: {electricity: {co2: 2}}
demand: {electricity: 1}
buildings: {office: {floor_area: 1000, outdoor_temperature: 20, heating: 0, cooling: 0, equipment: 5}}
imports: {grid: {carrier: electricity, price: 1}}
"""


def doubled(first, second):
    """Return OFFICE with two factors, each of which doubles the value at one path."""
    outcomes = [{"scale": 2, "probability": 1}]
    factors = {"a": {"target": first, "outcomes": outcomes}, "b": {"target": second, "outcomes": outcomes}}
    return merged(OFFICE, {"uncertainty": factors})


def scaled(file, *scales):
    return load_case(file, Changes(scales=scales)).inputs


def test_panels_keep_their_sunny_outcomes():
    assert solved(PANELS, is_uncertain=True)["cost"].item() == near(438000)


@pytest.mark.parametrize(("factor", "share"), [(0.8, 0.4), (1.2, 0.6), (3, 1)])
def test_only_the_availability_that_panels_end_up_with_is_cut(factor, share):
    assert values(scaled(PANELS, ("technologies.pv.availability", factor))["availability"]) == near([share])


def test_a_factor_on_a_demand_counts_for_its_buildings(tmp_path):
    assert values(scaled(written(tmp_path, OFFICE), ("demand.electricity", 2))["demand"]) == near([12])
    case = doubled("demand.electricity", "buildings.office.floor_area")
    assert solved(case, is_uncertain=True)["cost"].item() == near(2 * (1 + 10))


def test_factors_on_a_default_and_on_its_source_both_count(tmp_path):
    paths = ("imports.grid.co2", "carriers.electricity.co2")
    assert values(scaled(written(tmp_path, OFFICE), *((path, 2) for path in paths))["import_co2"]) == near([8])
    case = doubled(*paths)
    assert solved(case, is_uncertain=True)["co2"].item() == near(6 * 8)
