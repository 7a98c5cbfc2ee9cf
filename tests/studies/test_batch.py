import json
from xml.etree import ElementTree

import pytest
from helpers import SMALL, merged, uie, written

BOILER = (SMALL / "boiler.yaml").read_text()
pytestmark = pytest.mark.usefixtures("here")


def test_each_case_gets_its_own_verdict(here):
    files = {
        "good.yaml": BOILER,
        "deep/<wrong> & co.yaml": "extends: ../good.yaml\nexpect: {solve: {cost: 620568.52, co2: 1}}",
        "deep/fragment.yaml": "technologies: {boiler: {fixed_om: 0}}",
        "deep/unchecked.yml": "extends: [../good.yaml, fragment.yaml]",
        "broken.yaml": "carriers: [",
        "circle.yaml": "extends: circle.yaml",
        "infeasible.yaml": merged(BOILER, "limits: {co2: 1}"),
        ".hidden/x.yaml": "",
    }
    for name, case in files.items():
        (here / name).parent.mkdir(exist_ok=True)
        written(here, case, name=name)
    ran = uie("batch", ".", "--json", "--junit", "out.xml")
    studies = {study["case"]: study for study in json.loads(ran.stdout)["studies"]}
    assert ran.exit_code == 1 and len(studies) == 6
    assert {name for name, study in studies.items() if study["passed"]} == {"good.yaml", "deep/unchecked.yml"}
    assert studies["deep/<wrong> & co.yaml"]["problems"] == ["co2 is 3893.333333, not 1 (tolerance 0.001)"]
    suite = ElementTree.parse("out.xml").find("testsuite")
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["6", "2", "2"]


@pytest.mark.slow
def test_fronts_variants_and_uncertainty():
    ran = uie("batch", SMALL / "lumpy.yaml", SMALL / "two_point.yaml", "--jobs", 2)
    assert (ran.exit_code, ran.stdout.splitlines()[-1]) == (0, "5 passed, 0 failed")


def test_a_case_that_runs_out_of_time_fails():
    ran = uie("batch", SMALL / "boiler.yaml", "--time-limit", 0.001)
    assert ran.exit_code == 1 and "time ran out" in ran.stdout


def test_no_cases_is_no_success():
    assert [uie("batch", folder).exit_code for folder in (".", "absent")] == [2, 2]
