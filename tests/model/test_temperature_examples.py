"""The examples of docs/temperatures.md do what their text says, and a town with temperatures stays compact."""

import re

import pytest
from helpers import ROOT, load, merged, near, run, solved, values
from random_towns import random_town

from uie_cli.case.derived.town import town_parts
from uie_cli.planning.town import means

PAGE = (ROOT / "docs" / "temperatures.md").read_text(encoding="utf-8")
CARRIERS, PUMPS, SUBSTATION, LOOP, SHELL, COLLECTORS = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
FRAME = """units: {power: kW, currency: EUR}
time: {steps: 2, step_hours: 4380}
carriers: {electricity: }
imports: {grid: {carrier: electricity, price: 1}}"""
FILES = {"weather.csv": "air\n-10\n15\n"}
NETWORK = "demand: {radiators: 10}\nimports: {main: {carrier: network, price: 0.01}}"


def test_the_sewer_gives_what_it_can_and_the_air_the_rest():
    result = solved(merged(FRAME, CARRIERS, PUMPS, "demand: {heat: {hour: [100, 0]}}"), files=FILES)
    assert values(result["imported"], imports="grid", hour=0) == near([10 + 60 * 65 / (0.45 * 328.15)])


def test_the_substation_gives_a_fifth_and_all_after_the_renovation():
    case = merged(FRAME, SUBSTATION, NETWORK)
    assert values(solved(case)["output"], hour=0) == near([2, 8])
    assert values(solved(merged(case, SHELL))["output"], process="substation/after shell") == near([7, 7])


def test_direct_cooling_gets_three_quarters_of_the_way():
    case = merged(FRAME, CARRIERS, PUMPS, LOOP, "demand: {cooling: 8}\ncarriers: {loop: {dump: true}}")
    result = solved(merged(case, "technologies: {air_pump: remove}"), files=FILES)
    assert values(result["output"], process="direct_cooling") == near([6, 6])


def test_a_square_metre_of_the_collectors():
    sunshine = "technologies: {collectors: {collector: {irradiance: {hour: [0, 500]}}}}"
    inputs = load(merged(FRAME, SUBSTATION, COLLECTORS, sunshine, NETWORK), FILES).inputs
    assert values(inputs["availability"], technology="collectors") == near([0, (400 - 3 * 30 - 0.01 * 900) / 1000])


TOWN = """
time: {load_levels: 2, years: [2025]}
carriers:
  water: {supply: {hour: [75, 65, 55, 60]}, return: 35}
  heat: {supply: {attribute: until, values: {2030: 80, default: 50}}, return: 30}
sources:
  air: {temperature: {hour: [-8, 4, 20, 9]}}
  river: {temperature: {hour: [2, 6, 15, 9]}, min_temperature: 3, max: 60, regions: {where: {site: works}}}
technologies:
  plant: {output: water, source: river, carnot: 0.5, max_temperature: 62}
  station: {booster: {electricity: 1}}
  heat_pump: {output: heat, source: air, carnot: 0.45, max_temperature: 60, booster: {electricity: 1}}
"""


@pytest.mark.slow
def test_a_town_costs_the_same_in_its_compact_form(monkeypatch):
    monkeypatch.setattr(means, "MOST_LEVELS", 2)
    case, files, _ = random_town(1, [], has_loops=False)
    case = merged(case, TOWN)
    town = run(case, files=files, strategy="town", gap=1e-4).result
    full = solved(merged(case, "time: {load_levels: remove}"), files=files, strategy="direct")
    assert town["output"].sel(process=["plant", "station"]).sum(["region", "season"]).min() > 0
    assert town["cost"].item() == pytest.approx(full["cost"].item(), rel=1e-4)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("technologies: {station: {booster: remove}}", "does not always reach"),
        ("renovations: {r: {carrier: heat, saves: 0.1, cost: 1, lifetime: 9, supply: 45, return: 30}}", "a renovation"),
    ],
)
def test_a_house_with_more_than_one_way_to_run_is_a_hub(change, reason, monkeypatch):
    monkeypatch.setattr("uie_cli.case.derived.town.MOST_HUBS", 2)
    case, files, _ = random_town(1, [], has_loops=False)
    assert reason in town_parts(load(merged(case, TOWN, change), files).inputs)
