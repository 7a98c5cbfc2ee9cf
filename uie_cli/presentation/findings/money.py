"""What a design costs and earns, and in which money that is counted."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.phrases import amount, figure
from uie_cli.registry import has
from uie_cli.registry.units import unit_text
from uie_cli.results.finance.cash_flow import present_value
from uie_cli.results.finance.ledger.sums import break_even_cost, investments, renewal_investment
from uie_cli.results.finance.project import irr_timing
from uie_cli.results.formatting import number
from uie_cli.results.metrics.totals import annual_energy, served_energy

LARGE_EXPORTS = 0.2
"""Exports distort the levelised cost if they earn more than this share of the cost before them."""


def yearly_cost(result: xr.Dataset) -> Iterator[Finding]:
    """Say what a case of one year costs before discounting, if its payments fall at the end of that year."""
    if result["year_span"].sum() == 1 and result["discount_rate"] > 0 and result.attrs["paid_at"] == "end":
        cost = result["cost"].item() * (1 + result["discount_rate"].item())
        currency = result.attrs["currency_unit"]
        text = f"Yearly cost, with capital, as paid at the end of the year: {number(cost)} {currency}."
        yield Finding(Topic.COST, Level.INFO, text)


def investment(result: xr.Dataset) -> Finding:
    """Say what is invested in new capacity, and what in renewals."""
    text = f"Investment: {number(investments(result).sum())} {result.attrs['currency_unit']}"
    if renewals := renewal_investment(result):
        text += f", and {number(renewals)} for renewals inside model years"
    return Finding(Topic.INVESTMENT, Level.INFO, f"{text}.")


def levelised_cost(result: xr.Dataset, has_headline: bool) -> Iterator[Finding]:
    """Give the cost per energy served. Beside a headline that has it, it is given only to say that it is net."""
    if not np.isfinite(result["levelised_cost"]):
        return
    text = f"Levelised cost: {amount(result, 'levelised_cost')} served"
    if result["costs"].sel(kind="exports").sum() < 0:
        yield Finding(Topic.COST, Level.INFO, f"{text}, net of the revenue from exports.")
    elif not has_headline:
        yield Finding(Topic.COST, Level.INFO, f"{text}.")


def large_exports(result: xr.Dataset) -> Iterator[Finding]:
    """Warn if the revenue from exports makes the levelised cost look low, and give that cost without it."""
    earned = -float(result["costs"].sel(kind="exports").sum())
    cost_before_exports = float(result["cost"]) + earned
    if earned > LARGE_EXPORTS * abs(cost_before_exports) and np.isfinite(result["levelised_cost"]):
        exported = annual_energy(result, result["exported"]).sum(["exports", "region"]).values
        # The tax on the exports goes with them, so they count at their full price.
        price = (break_even_cost(result) + earned) / present_value(result, served_energy(result) + exported)
        text = (
            f"The levelised cost is net of {figure(result, earned)} {result.attrs['currency_unit']} earned by exports, "
            f"and is spread over the demand alone. Before that revenue, and over all that is served or exported, it is "
            f"{number(price)} {unit_text(result.attrs, 'currency per energy')}."
        )
        yield Finding(Topic.COST, Level.WARNING, text)


def tax(result: xr.Dataset) -> Iterator[Finding]:
    """Say which figures are after tax."""
    if not uses(result).tax:
        return
    text = "The cost and the cash flow are after tax, as if other income took up every loss and credit."
    yield Finding(Topic.FINANCE, Level.INFO, text)
    if result["tax_rate"] and np.isfinite(result["levelised_cost"]):
        text = "The levelised cost is the price that breaks even once the tax on it is paid."
        yield Finding(Topic.FINANCE, Level.INFO, text)


def revenue(result: xr.Dataset) -> Iterator[Finding]:
    """Say what a design earns from its customers, and whether that pays."""
    if result["revenue"]:
        yield Finding(Topic.FINANCE, Level.INFO, f"Revenue {amount(result, 'revenue')}: {appraisal(result)}.")


def appraisal(result: xr.Dataset, over_reference: bool = False) -> str:
    """Write the NPV, the IRR and the payback of the design's cash flow, or of its difference to the reference's."""
    suffix = "_over_reference" if over_reference else ""
    npv = f"NPV {amount(result, f'npv{suffix}')}"
    irr = result[f"irr{suffix}"].item()
    payback = result[f"payback{suffix}"].item()
    if result.attrs["capital"] == "annuity":
        period = " for one year," if result["year_span"].sum() == 1 else ""
        return f"{npv}{period} with capital as annuities, and so no IRR"
    if payback == 0 and not np.isfinite(irr):
        return f"{npv}, with no outlay to pay back and so no IRR"
    if np.isfinite(irr):
        rate = f"IRR {100 * irr:.1f} % (with {irr_timing(result)})"
    else:
        rate = f"no IRR ({result[f'irr_note{suffix}'].item()})"
    if np.isfinite(payback):
        return f"{npv}, {rate}, discounted payback after {payback:.1f} years"
    return f"{npv}, {rate}, it never pays back"


def inflation(result: xr.Dataset) -> Iterator[Finding]:
    """Say that the money is real, and give the nominal IRR."""
    if uses(result).inflation:
        text = "All money is real, at the prices of the start."
        if np.isfinite(result["nominal_irr"]):
            text += f" In each year's own money the IRR is {100 * result['nominal_irr'].item():.1f} %."
        yield Finding(Topic.FINANCE, Level.INFO, text)


def loan(result: xr.Dataset) -> Iterator[Finding]:
    """Say what the equity earns if a part of the investment is borrowed."""
    if uses(result).loan:
        irr = result["equity_irr"].item()
        rate = f"a nominal IRR of {100 * irr:.1f} %" if np.isfinite(irr) else "no one IRR"
        text = f"With {100 * result['loan_share'].item():g} % of debt, the equity has {rate}."
        yield Finding(Topic.FINANCE, Level.INFO, text)


def limited_foresight(result: xr.Dataset) -> Iterator[Finding]:
    """Say what it costs to plan period by period, against planning all years at once."""
    if has(result, "foresight"):
        perfect = result["foresight_objective"].item()
        extra = result["objective"].item() - perfect
        share = f" ({100 * extra / abs(perfect):+.1f} %)" if perfect else ""
        text = (
            f"Seeing {result['foresight'].item():g} years ahead adds {figure(result, extra)}{share} "
            f"to the {figure(result, perfect)} of perfect foresight."
        )
        yield Finding(Topic.FORESIGHT, Level.INFO, text)
