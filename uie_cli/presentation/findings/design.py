"""All that is said of one design, in the order in which it is shown."""

import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.findings import (
    blackout,
    borefields,
    dispatch,
    flexible_loads,
    linearisation,
    load_levels,
    money,
    networks,
    outages,
    reference,
    storage,
    supply,
    uncertainty,
)
from uie_cli.presentation.findings.supply_choices import chosen_supply
from uie_cli.presentation.phrases import amount
from uie_cli.results.dataset.claims import Status


def design_findings(result: xr.Dataset, has_headline: bool = False) -> list[Finding]:
    """Return all that a result says beyond its design, its cost and its proof.

    With `has_headline`, the key figures are shown elsewhere, and what only repeats them is left out.
    Of an invalid design, nothing is said of money, or of how well it runs.
    """
    findings = list(chosen_supply(result))
    if not has_headline:
        findings.append(_totals(result))
    if result["status"].item() == Status.INVALID:
        return [*findings, *supply.unserved_demand(result), *_technical_findings(result)]
    return [
        *findings,
        *supply.unserved_demand(result),
        *supply.demand_is_met(result),
        *flexible_loads.moved_demand(result),
        *flexible_loads.fleet_charging(result),
        *dispatch.against_perfect_foresight(result),
        *dispatch.how_windows_were_run(result),
        *money.levelised_cost(result, has_headline=has_headline),
        *supply.self_sufficiency(result),
        *money.tax(result),
        *money.revenue(result),
        *reference.against_reference(result, has_headline=has_headline),
        *reference.upkeep(result),
        *reference.proven_saving(result),
        *reference.investment_and_saving(result),
        *money.inflation(result),
        *money.loan(result),
        *money.limited_foresight(result),
        *_technical_findings(result),
        *uncertainty.scenario_findings(result),
    ]


def _totals(result: xr.Dataset) -> Finding:
    """Say how much CO2 the design emits, and how much water it uses, if any."""
    text = f"CO2: {amount(result, 'co2')}."
    if result["water"]:
        text += f" Water: {amount(result, 'water')}."
    return Finding(Topic.TOTALS, Level.INFO, text)


def _technical_findings(result: xr.Dataset) -> list[Finding]:
    """Return what the figures rest on, and what the design withstands."""
    return [
        *load_levels.level_findings(result),
        *networks.diversity(result),
        *networks.ratings(result),
        *linearisation.linearisation_errors(result),
        *networks.no_true_flow(result),
        *outages.states_left_out(result),
        *blackout.blackout_findings(result),
        *borefields.ground_temperatures(result),
        *storage.volumes(result),
        *storage.carried_over_years(result),
    ]
