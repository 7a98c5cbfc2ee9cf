"""The ledger, and the figures that are sums over it. All by hand."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, at, merged, near, parsed, solved, uie

from uie_cli import api
from uie_cli.presentation import export
from uie_cli.presentation.business_case import bill_by_charge
from uie_cli.presentation.finding import texts_of
from uie_cli.presentation.findings.cautions import cautions
from uie_cli.presentation.findings.design import design_findings
from uie_cli.results.dataset.corrections import corrections_since
from uie_cli.results.dataset.stack import members, stack
from uie_cli.results.finance.ledger.sums import break_even_costs, ledger_table
from uie_cli.results.finance.project import internal_rate

TWO_PLACES = """
time: {years: {2025: 3}, steps: 1}
economics: {discount_rate: 10 %, capital: upfront, paid_at: end, salvage: true}
regions: [school, farm]
carriers: {heat: {sale_price: 90}, gas: }
demand: {heat: {region: {school: 1, farm: 2}}}
imports: {main: {carrier: gas, price: {value: 10, growth: 50 %}}}
technologies:
  boiler: {input: gas, output: heat, capex: {region: {school: 100, farm: 40}}, lifetime: 2, subsidy: 5}
"""
SITE = """
time: {steps: 1}
economics: {discount_rate: 5 %, capital: upfront, paid_at: end}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 100}}
technologies: {plant: {output: e, capex: 400, lifetime: 10}}
reference: do_nothing
"""


@pytest.fixture(scope="module")
def two_places():
    return solved(TWO_PLACES)


def touched(result):
    return {correction.name for correction in corrections_since(result.assign_attrs(corrections=""))}


def test_each_payment_has_its_year_item_place_and_kind(two_places):
    farm = ledger_table(two_places).query("place == 'farm'")
    assert {(row.year, row.elapsed, row.item, row.kind): row.value for row in farm.itertuples()} == near(
        {
            (2025, 0, "boiler", "capital"): 80,
            (2025, 0, "boiler", "subsidy"): -10,
            (2027, 2, "boiler", "renewal"): 80,
            (2027, 3, "boiler", "salvage"): -40,
            **{(2025 + k, k + 1, "main", "imports"): 20 * 1.5**k for k in range(3)},
            **{(2025 + k, k + 1, "heat", "sales"): -180 for k in range(3)},
        }
    )
    assert two_places["cash_flow"].values == near([-165, 270 - 30, 270 - 45 - 180, 270 - 67.5 + 90])
    boilers = break_even_costs(two_places).sel(item="boiler", year=2025)
    assert boilers.values == near([95 + 100 / 1.1**2 - 50 / 1.1**3, 70 + 80 / 1.1**2 - 40 / 1.1**3])


def test_ledgers_of_different_lengths_are_stacked_stored_and_exported(two_places, tmp_path):
    stove = merged(parsed(TWO_PLACES)["technologies"]["boiler"], "lifetime: 3")
    other = solved(merged(TWO_PLACES, {"technologies": {"boiler": "remove", "stove": stove}}))
    api.save(stack([two_places, None, other], "run", ["a", "b", "c"]), tmp_path / "runs.nc")
    runs = api.open_result(tmp_path / "runs.nc")
    for design, stored in zip((two_places, other), members(runs).values(), strict=True):
        pd.testing.assert_frame_equal(ledger_table(stored), ledger_table(design))
    api.export(runs, tmp_path / "tables")
    exported = pd.read_csv(tmp_path / "tables" / "ledger.csv").groupby("run")["present value"].sum()
    assert exported.to_dict() == near({"a": -two_places["npv"].item(), "c": -other["npv"].item()})
    assert not list((tmp_path / "tables").glob("payment*"))


def test_a_ledger_that_is_too_long_for_a_sheet_is_added_up_over_its_places(two_places, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "SHEET_ROWS", 15)
    sheet = pd.read_excel(api.export(two_places, tmp_path / "a.xlsx")[0], "ledger")
    assert (len(sheet), set(sheet["place"])) == (10, {"all places"})
    assert sheet.query("kind == 'capital'")["value"].tolist() == near([180])


def test_a_stored_result_gets_its_ledger_on_opening():
    file = ROOT / "tests" / "fixtures" / "format1" / "result.nc"
    result = api.open_result(file)
    assert float((result["payment_amount"] / 1.05 ** result["payment_due"]).sum()) == near(result["cost"].item())
    sweep = api.open_result(ROOT / "tests" / "fixtures" / "corrected" / "sweep.nc")
    assert all(run.sizes["payment"] for run in members(sweep).values())
    kinds = json.loads(uie("verify", file, "--json").stdout)["checks"]
    assert (kinds["ledger"], kinds["finance"]) == ("independent", "partly independent")
    assert kinds["curves"] == kinds["prices"] == "only notices a changed file"


@pytest.mark.parametrize("sale", ["", "{sale_price: 200}"])
def test_the_levelised_cost_breaks_even_whatever_the_sale_price(sale):
    """Energy costs 50. Of the plant's 300, depreciation saves 75, and 300 of revenue leave the other 225 after tax."""
    case = """time: {years: {2025: 10}, steps: 1}
economics: {capital: upfront, tax_rate: 25 %}
demand: {heat: 1}
technologies: {plant: {output: heat, capex: 300, variable_om: 50, lifetime: 10}}"""
    result = solved(merged(case, at("carriers.heat", sale)))
    assert result["levelised_cost"].item() == near(50 + 30)
    assert touched(result) == {"break_even"}


@pytest.mark.parametrize("years", ["{2025: 30}", "{2025: 10, 2035: 10, 2045: 10}"])
def test_the_simple_payback_is_that_of_the_first_year(years):
    result = solved(merged(SITE, at("time.years", years)))
    assert result["simple_payback"].item() == near(4)
    assert "a simple payback of 4.0 years" in " ".join(texts_of(design_findings(result)))


def test_annuities_have_no_irr_and_no_payback():
    """The plant saves 100 - 52 a year at first. Later it saves less than its annuity."""
    case = merged(SITE, "time: {years: {2025: 5, 2030: 5}}", "economics: {capital: remove}")
    result = solved(merged(case, "imports: {grid: {price: {year: {2025: 100, 2029: 100, 2030: 40}}}}"))
    assert np.sign(result["cash_flow_over_reference"].values[[1, -1]]).tolist() == [1, -1]
    assert np.isnan([result["irr_over_reference"], result["payback_over_reference"]]).all()
    assert (result["investment"].item(), result["simple_payback"].item()) == near((400, 4))


def test_gains_before_payments_have_no_irr():
    rate, note = internal_rate(np.array([100.0, -150.0]))
    assert np.isnan(rate) and "before" in note


def test_the_table_of_the_bill_adds_up_to_the_bill():
    """Power costs 2 and gas 3 an hour. PV gives power for nothing, and as much again is credited at 1."""
    result = solved("""time: {start: 2025-01-01, steps: 365, step_hours: 24}
carriers: {e: , gas: }
demand: {e: 1, gas: 1}
imports: {grid: {carrier: e, tariff: {energy: {all: {price: 2}}}}, main: {carrier: gas, price: 3}}
exports: {feed: {carrier: e, price: 1, max: 1}}
technologies: {pv: {output: e, capex: 1, lifetime: 1, max_capacity: 2}}
reference: do_nothing""")
    bills = [result["reference_bill"].item(), result["bill"].item()]
    assert bills == near([5 * 8760, 2 * 8760])
    assert bill_by_charge(result).loc["Total"].tolist() == near(bills)
    assert "whole_bill" in touched(result)


def test_the_levelised_cost_without_exports_breaks_even_after_tax():
    """Each of the 2 units that are served or sold costs 10, whatever the tax."""
    result = solved("""time: {steps: 1}
economics: {tax_rate: 25 %}
carriers: {e: }
demand: {e: 1}
exports: {market: {carrier: e, price: 16}}
technologies: {plant: {output: e, existing: [{capacity: 2}], variable_om: 10}}""")
    assert result["levelised_cost"].item() == near(20 - 16)
    assert "it is 10 " in cautions(result)[0].text


def test_the_bill_is_less_the_credits_in_each_calendar_year():
    """It buys 2, and is credited for what PV gives beyond 2. In the second year 1 costs 15, so it may buy 2/3 net."""
    result = solved("""time: {years: {2025: 2}, steps: 2}
carriers: {e: }
demand: {e: 2}
imports: {grid: {carrier: e, price: {value: 10, growth: 50 %}}}
exports: {net: {carrier: e, net_metering: grid}}
technologies: {pv: {output: e, capex: 100, lifetime: 2, availability: {hour: [1, 0]}}}
limits: {bill: 10}""")
    assert (result["capacity"].item(), result["bill"].item()) == near((4 - 2 / 3, 20 / 3 + 10))
    assert "credits" in touched(result)
