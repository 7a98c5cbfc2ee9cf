"""Each shipped case is solved, and gives what its `expect` and its README say. These figures are regression pins."""

import re

import pytest
from helpers import ROOT, SMALL

from uie_cli import api
from uie_cli.case.load import load_case

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")]
CASES = ROOT / "cases"
MILLION = 1e6


def solved(name, variant=None):
    """Solve a case as `uie batch` does, and compare its cost with the one that it expects."""
    expect = load_case(CASES / name / "case.yaml").case.expect
    expected = expect.sweep[variant] if variant else expect.solve
    result = api.solve(CASES / name, variant=variant, gap=expect.tolerance / 2)
    assert result["cost"].item() == pytest.approx(expected.cost, rel=expect.tolerance)
    return result


def stated(name, words, within=0.0):
    """Return the figure that a README has at the # of `words`, to be met up to its rounding and the share `within`."""
    text = " ".join((CASES / name / "README.md").read_text(encoding="utf-8").split())
    (figure,) = re.findall(re.escape(words).replace(r"\#", r"([-+]?\d[\d,]*(?:\.\d+)?)"), text)
    whole, _, decimals = figure.replace(",", "").partition(".")
    last_place = 1000 if figure.endswith(",000") else 10.0 ** -len(decimals)
    number = float(f"{whole}.{decimals}")
    return pytest.approx(number, abs=last_place / 2 + within * abs(number))


def capacity(result, asset):
    return result["capacity"].sel(asset=asset).isel(year=-1).sum().item()


def change(result, account):
    """Return by how many per cent an account differs from that of the reference system."""
    return 100 * (result[account].item() / result[f"reference_{account}"].item() - 1)


def test_every_shipped_case_has_a_test():
    folders = [folder.name for folder in CASES.iterdir() if folder.is_dir() and folder != SMALL]
    assert [name for name in folders if f"test_{name}" not in globals()] == []


def test_blackout():
    name = "blackout"
    result = solved(name)
    assert capacity(result, "pv") == stated(name, "builds # kW of PV")
    assert capacity(result, "battery") == stated(name, "a battery of # kW")
    assert result["cost"].item() == stated(name, "generators and a battery | # EUR")
    assert solved(name, "no blackout")["cost"].item() == stated(name, "| Nothing | # EUR")
    assert solved(name, "small tank")["cost"].item() == stated(name, "far larger battery | # EUR")


def test_campus_microgrid():
    name = "campus_microgrid"
    result = solved(name)
    assert capacity(result, "pv_south") == stated(name, "filled, with # and")
    assert capacity(result, "battery") == stated(name, "battery of about # kW", 0.15)
    assert result["investment"].item() / MILLION == stated(name, "investment of # million", 0.04)
    assert result["npv_over_reference"].item() / MILLION == stated(name, "net present value is # million", 0.02)
    assert 100 * result["irr_over_reference"].item() == stated(name, "rate of return is # %", 0.02)
    assert result["payback_over_reference"].item() == stated(name, "payback takes # years", 0.04)


def test_heat_plan():
    name = "heat_plan"
    result = solved(name)
    connected = (result["capacity"].sel(asset="substation", year=2045) > 0).sum().item()
    assert connected == stated(name, "connects # buildings", 0.06)
    assert result["cost"].item() == stated(name, "pays about # EUR", 0.01)
    assert -change(result, "cost") == stated(name, "which is # % less", 0.04)


def test_heat_plant():
    name = "heat_plant"
    design = solved(name)
    assert design["cost"].item() / MILLION == stated(name, "With perfect foresight | # million", 0.01)
    seeing_ahead = api.dispatch(CASES / name, design=design)
    assert seeing_ahead["cost"].item() / MILLION == stated(name, "48 hours ahead | # million", 0.01)
    on_forecasts = api.dispatch(CASES / name, design=design, forecast="forecast")
    assert on_forecasts["cost"].item() / MILLION == stated(name, "forecast prices | # million", 0.01)


def test_net_zero():
    name = "net_zero"
    result = solved(name)
    assert result["built"].sel(asset="gas_boiler", year=2025).sum().item() == stated(name, "| 2025 | # MW", 0.02)
    assert result["investment"].item() / MILLION == stated(name, "invests # million", 0.02)
    assert change(result, "cost") == stated(name, "costs # % more")
    assert -change(result, "co2") == stated(name, "emits # % less", 0.01)


def test_quarter():
    """Its other concepts take minutes together, which is left to `uie batch cases`."""
    name = "quarter"
    result = solved(name)
    assert result["cost"].item() == stated(name, "| Air heat pumps | # EUR", 0.001)
    assert capacity(result, "air_pump") == stated(name, "| # kW of heat pumps", 0.02)


def test_raw_map():
    name = "raw_map"
    result = solved(name)
    connected = (result["capacity"].sel(asset="substation", year=2045) > 0).sum().item()
    assert connected == stated(name, "connects # buildings")
    assert result["renovated"].sel(year=2045).sum().item() == 10
    assert result["cost"].item() == stated(name, "pays about # EUR", 0.01)


def test_north_china():
    name = "north_china"
    assert solved(name)["cost"].item() / MILLION == stated(name, "| 1 | # |", 0.01)


def test_shanghai_cchp():
    name = "shanghai_cchp"
    result = solved(name)
    assert change(result, "cost") == stated(name, "| Baseline | -26 % | # %", 0.06)
    assert change(result, "co2") == stated(name, "| -42 % | # % | -37 % | -34 %", 0.06)


def test_tianjin_office():
    name = "tianjin_office"
    result = solved(name)
    assert capacity(result, "engine/600") == stated(name, "| Engine, kW | 1000 | # |")
    assert 100 * result["saving"].item() == stated(name, "| Saving as designed | 14 % | # %", 0.03)


def test_dutch_city():
    """Its README has only the changes of the variants against this run, which `bench/findings.py` prints."""
    assert solved("dutch_city").sizes["year"] == stated("dutch_city", "and # periods")


def test_three_hubs():
    """With its outages it takes minutes, which is left to `uie batch cases` and `bench/findings.py`."""
    name = "three_hubs"
    # A gap of 1 % of the cost is about 3 % of the NPV.
    assert solved(name, "no outages")["npv"].item() / MILLION == stated(name, "| A | # |", 0.03)
