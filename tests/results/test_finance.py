"""The payback and the timing of the IRR, worked out by hand."""

import numpy as np
import pytest
from helpers import ROOT, at, merged, near, solved

from uie_cli.presentation.finding import texts_of
from uie_cli.presentation.findings.design import design_findings
from uie_cli.results.finance.project import payback

PROJECT = (ROOT / "tests" / "faults" / "payback_a_year_early.yaml").read_text()


@pytest.mark.parametrize(("paid_at", "irr"), [("start", "30.2"), ("end", "21.4")])
def test_the_payback_is_the_same_whenever_income_falls_due_and_the_irr_says_when(paid_at, irr):
    result = solved(merged(PROJECT, at("economics.paid_at", paid_at)))
    assert result["payback"].item() == near(4)
    assert f"at the {paid_at} of each year" in result["irr_timing"].item()
    assert f"IRR {irr} % (with {result['irr_timing'].item()})" in " ".join(texts_of(design_findings(result)))


def test_the_payback_against_a_reference_that_invests_too():
    """It costs 50 more at once, and saves 20 a year."""
    result = solved("""economics: {capital: upfront}
time: {years: {2025: 10}, steps: 1}
carriers: {e: }
demand: {e: 1}
technologies: {p: {output: e, capex: 150, variable_om: 10, lifetime: 10}}
variants: {plain: {technologies: {p: {capex: 100, variable_om: 30}}}}
reference: {variant: plain}""")
    assert result["payback_over_reference"].item() == near(2.5)


@pytest.mark.parametrize(
    ("at_once", "yearly", "years"),
    [
        ([-5, 0, 0], [10, 10], 0.5),
        ([-5, -10, 0], [10, 10], 1.5),  # a second investment puts it in debt again
        ([-25, 0, 5], [10, 10], 2),  # only the salvage pays it back
        ([-25, 0, 0], [10, 10], np.nan),
        ([0, 0, 0], [10, -5], 0),
    ],
)
def test_investments_count_at_once_and_income_through_the_year(at_once, yearly, years):
    assert payback(np.array(at_once), np.array(yearly)) == pytest.approx(years, nan_ok=True)
