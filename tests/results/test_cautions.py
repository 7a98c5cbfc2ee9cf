"""Warnings that come with a result."""

import json

from helpers import ROOT, merged, solved, uie

from uie_cli.presentation.findings.cautions import cautions

FAULTS = ROOT / "tests" / "faults"


def test_a_caution_is_told_in_the_terminal_the_json_and_the_report(here):
    ran = uie("solve", FAULTS / "levelised_cost_with_exports.yaml", "--json", "--out", "r.nc")
    (warning,) = json.loads(ran.stdout)["warnings"]
    assert f"warning: {warning}" in " ".join(ran.stderr.split())
    uie("report", "r.nc")
    assert "is spread over the demand alone" in (here / "r.html").read_text()


def test_a_levelised_cost_net_of_large_exports():
    text = (FAULTS / "levelised_cost_with_exports.yaml").read_text()
    assert "it is 40.66 money per MWh" in cautions(solved(text))[0].text
    assert cautions(solved(merged(text, "exports: {market: {max: 1e-4}}"))) == []
