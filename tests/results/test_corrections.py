"""Results of the first release, whose case meets every rule that was corrected since."""

import json

import pytest
from helpers import FAULTS, ROOT, answer, merged, solved, uie, written

from uie_cli import api
from uie_cli.results.dataset.corrections import CORRECTIONS, corrections_since

STORED = ROOT / "tests" / "fixtures" / "corrected"
RESULT, SWEEP = STORED / "result.nc", STORED / "sweep.nc"
CERTAIN = "uncertainty: {u: {target: demand.e, outcomes: [{scale: 1, probability: 1}]}}"


def names(dataset):
    return {correction.name for correction in corrections_since(dataset)}


def test_verify_names_the_rules_that_changed():
    ran = uie("verify", RESULT, "--json")
    rules = {rule["rule"] for rule in json.loads(ran.stdout)["corrected_rules"]}
    assert ran.exit_code == 1
    assert rules >= {"payback", "renewal", "growth", "sizes", "remainder"} and "derived_values" not in rules
    assert "derived_values" in names(api.open_result(SWEEP))
    assert "is bought again" in " ".join(uie("verify", SWEEP).stdout.split())
    assert "is bought again" in " ".join(api.verify(RESULT))


def test_it_serves_as_a_given_design_at_todays_cost(here):
    written(here, merged((STORED / "case.yaml").read_text(), CERTAIN))
    found = answer("evaluate", "case.yaml", "--design", RESULT, "--samples", 4)["distributions"]["cost"]
    assert found["mean"] == pytest.approx(12e6 * (1 + 1.05**-15) + 3e4 * sum(1.05**-k for k in range(20)))


def test_a_fault_that_no_correction_explains_still_fails(here):
    result = api.open_result(RESULT)
    result["output"].values[...] *= 2
    api.save(result, "spoilt.nc")
    assert uie("show", "spoilt.nc").exit_code == 1


def test_a_result_that_no_correction_touches_hears_of_none():
    assert names(api.open_result(ROOT / "tests" / "fixtures" / "format1" / "result.nc")) == set()


def test_a_new_result_has_every_correction():
    result = solved(STORED / "case.yaml")
    assert result.attrs["corrections"].split() == [correction.name for correction in CORRECTIONS]
    assert (names(result), api.verify(result)) == (set(), [])


def test_an_altered_figure_is_not_put_down_to_a_correction():
    result = api.open_result(RESULT)
    result["payback"].values[...] = 1
    assert "payback" not in names(result)


@pytest.mark.parametrize(
    "command",
    [("show", RESULT), ("show", SWEEP), ("export", RESULT), ("compare", RESULT, RESULT), ("extract", SWEEP, 2)],
    ids=lambda command: command[0],
)
def test_it_opens_with_a_warning(here, command):
    ran = uie(*command)
    assert (ran.exit_code, "A rule was corrected" in " ".join(ran.stderr.split())) == (0, True)


def test_its_figures_are_shown_as_stored_and_its_report_warns(here):
    # 4 MW at 3e6, and 20 years of one annual cost and of the fixed O&M of 1 MW.
    assert answer("show", RESULT)["cost"] == pytest.approx(12e6 + 3e4 * sum(1.05**-k for k in range(20)))
    assert uie("report", RESULT).exit_code == 0
    assert "A rule was corrected" in (here / "result.html").read_text()


@pytest.mark.parametrize(
    ("name", "study", "case", "options"),
    [
        ("samples", api.evaluate, "evaluate_over_limits_looks_cheap", {"samples": 2}),
        ("prices", api.solve, "price_cut_under_unserved_limit", {}),
        ("information", api.stochastic, "evpi_negative_max_energy", {"values": True}),
    ],
)
def test_a_study_that_was_stored_without_its_correction_hears_of_it(name, study, case, options):
    result = study(FAULTS / f"{case}.yaml", **options)
    assert (names(result), names(result.assign_attrs(corrections=""))) == (set(), {name})
