"""Warnings that come with a result."""

import json

from helpers import ROOT, solved, uie

from uie_cli.results.cautions import cautions

FAULTS = ROOT / "tests" / "faults"
SHARE = (FAULTS / "share_met_by_dumping.yaml").read_text()


def test_a_share_met_by_dumping_is_told_in_the_terminal_the_json_and_the_report(here):
    ran = uie("solve", FAULTS / "share_met_by_dumping.yaml", "--json", "--out", "r.nc")
    (found,) = json.loads(ran.stdout)["warnings"]
    assert "only by counting e that is dumped or sold. Without that, its share is 50 %" in found
    assert f"warning: {found}" in " ".join(ran.stderr.split())
    uie("report", "r.nc")
    assert "dumped or sold" in (here / "r.html").read_text()


def test_a_share_met_by_selling_or_by_the_surplus_of_others():
    sold = SHARE.replace("{dump: true}", "") + "exports: {sale: {carrier: e}}"
    capped = SHARE.replace("members: [pv]", "members: [grid]").replace("min_share: 80", "max_share: 20")
    assert ["its share is 50 %" in cautions(solved(case))[0] for case in (sold, capped)] == [True, True]


def test_a_share_that_is_truly_met():
    assert cautions(solved(SHARE.replace("80 %", "50 %"))) == []


def test_a_levelised_cost_net_of_large_exports():
    text = (FAULTS / "levelised_cost_with_exports.yaml").read_text()
    assert "it is 40.66 money per MWh" in cautions(solved(text))[0]
    assert cautions(solved(text.replace("[0, 100]}", "[0, 100]}, max: 1e-4"))) == []
