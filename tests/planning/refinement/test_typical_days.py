"""Typical days on a made-up month, against the solve of all its hours."""

import numpy as np
import pytest
from helpers import FAULTS, load, merged, near, run, solved

from uie_cli import api
from uie_cli.case.seasons.typical_days import cluster, on_days, peak_days
from uie_cli.planning.refinement.typical_days import TypicalDays
from uie_cli.presentation.findings.cautions import cautions
from uie_cli.results.audit import audit

DAYS, STEPS = 30, 6
CASE = """time: {steps: 180, step_hours: 4, seasons: {all: 12}}
carriers: {e: }
demand: {e: {file: t.csv, column: load}}
imports: {grid: {carrier: e, price: 30, max: 2}}
technologies:
  pv: {output: e, availability: {file: t.csv, column: sun}, capex: 30000, lifetime: 1}
  engine: {output: e, capex: 50000, variable_om: 90, lifetime: 1}
storage: {s: {carrier: e, capex: 2000, energy_capex: 900, lifetime: 1, charge_efficiency: 0.9}}
"""


def month():
    rng, day = np.random.default_rng(3), np.repeat(np.arange(DAYS), STEPS)
    load = 3 + np.cos(day / DAYS * 2 * np.pi) + np.tile([0, 0, 1, 1, 2, 0], DAYS) * rng.uniform(0.7, 1.1, DAYS)[day]
    sun = (
        np.tile([0, 0.2, 0.8, 0.8, 0.2, 0], DAYS)
        * (0.6 - 0.3 * np.cos(day / DAYS * 2 * np.pi))
        * rng.uniform(0.5, 1, DAYS)[day]
    )
    return {"t.csv": "load,sun\n" + "".join(f"{a:.3f},{b:.3f}\n" for a, b in zip(load, sun, strict=True))}


def test_totals_and_peaks_are_kept():
    inputs = load(merged(CASE, "time: {typical_days: 4}"), month()).inputs
    days = on_days(inputs, cluster(inputs), peak_days(inputs))
    assert days.sizes["season"] == 5
    for name in ("demand", "availability"):
        assert float((days[name] * days["repeats"]).sum()) == near(12 * float(inputs[name].sum()))
    assert days["demand"].max() == inputs["demand"].max()


@pytest.fixture
def year_is_too_hard(monkeypatch):
    """The year only runs the design of the days, as where it is too large to be searched in time."""
    run_year = TypicalDays._in_the_year
    monkeypatch.setattr(TypicalDays, "_in_the_year", lambda self, typical, is_searched: run_year(self, typical, False))


STORES = pytest.mark.parametrize(
    "store", ["storage: {s: {energy_capex: 9000}}", "storage: {s: {energy_capex: 20, carry: seasons}}"]
)


@pytest.mark.slow
@STORES
def test_the_bound_is_that_of_the_year(store):
    best = solved(merged(CASE, store), files=month())["cost"].item()
    result = solved(merged(CASE, store, "time: {typical_days: 3}"), files=month())
    assert (result["cost"].item(), result["bound"].item()) == near((best, best))
    assert (result["bound_for"].item(), result["design_held"].item()) == ("the case as written", False)
    assert result["typical_objective"].item() != near(best)


@pytest.mark.slow
@STORES
def test_the_design_of_the_days_serves_every_hour_near_the_optimum(store, year_is_too_hard):
    best = solved(merged(CASE, store), files=month())["cost"].item()
    outcome = run(merged(CASE, store, "time: {typical_days: 6}"), files=month())
    result = outcome.result
    assert (audit(result), result.sizes["hour"], float(result["unserved"].sum())) == ([], DAYS * STEPS, 0)
    assert best * (1 - 1e-6) <= result["cost"].item() <= best * 1.04
    assert (result["status"].item(), result["bound"].item(), outcome.is_final) == ("feasible", -np.inf, True)


def test_the_day_that_sets_a_peak_charge_is_added(year_is_too_hard):
    assert run(FAULTS / "typical_days_miss_the_peak.yaml").result["cost"].item() == near(94_587.2)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        {"imports.grid.peak_price": 0, "imports.grid.max": 0},
        {"imports.grid.peak_price": 0, "limits.bill": 0},
        {"imports.grid.peak_price": 0, "imports.grid.price": 1000},
        {"imports.grid": "remove", "carriers.e.lost_load": 1000},
        {"imports.grid": "remove", "technologies.old": "{output: e, existing: [{capacity: 2}], variable_om: 1000}"},
        {"imports.grid": "remove", "carriers.e.lost_load": 130, "limits.unserved.e": 0},
    ],
)
@pytest.mark.parametrize("is_searched", [True, False])
def test_so_is_a_day_that_is_short_or_expensive_or_breaks_a_limit(change, is_searched, request):
    """In each, the calm step must be served by the same engine."""
    if not is_searched:
        request.getfixturevalue("year_is_too_hard")
    result = api.solve(FAULTS / "typical_days_miss_the_peak.yaml", settings=change)
    assert result["cost"].item() == near(94_587.2)


def test_the_days_are_doubled_until_they_agree_with_the_year(year_is_too_hard):
    """One typical day cannot show that the price is high just when the load is: the year costs 8760 x 1.5 x 100."""
    case = """time: {seasons: {all: 91.25}, steps: 4, step_hours: 24, typical_days: 1}
carriers: {e: }
demand: {e: {hour: [3, 3, 0, 0]}}
imports: {grid: {carrier: e, price: {hour: [100, 100, 0, 0]}}}
technologies: {engine: {output: e, capex: 1e9, lifetime: 1}}"""
    result = run(case).result
    assert result["cost"].item() == near(8760 * 1.5 * 100)
    assert result["typical_objective"].item() == near(8760 * 1.5 * 100)
    assert ["not proven within its gap for the year" in caution.text for caution in cautions(result)] == [True]


def test_a_store_and_outages_meet_on_typical_days():
    """The battery bridges each outage of six hours, and is refilled afterwards, so all of the 96 MWh are bought."""
    case = """time: {steps: 16, step_hours: 6, typical_days: 2}
carriers: {e: {lost_load: 1000}}
demand: {e: 1}
imports: {grid: {carrier: e, price: 10, outage_rate: 0.1, outage_duration: 6}}
storage: {battery: {carrier: e, duration: 6, capex: 50, lifetime: 1}}
"""
    result = run(case).result
    assert result["cost"].item() == near(96 * 10 + 50)
    assert result["days_used"].item() <= 4
