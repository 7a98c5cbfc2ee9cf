"""The few figures that head a report: what a design costs and emits, beside the reference system."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.presentation.findings.reference import counts_renewals
from uie_cli.presentation.phrases import amount, horizon
from uie_cli.presentation.titles import ACCOUNT_TITLES
from uie_cli.registry import get_or, has, has_attribute
from uie_cli.results.finance.cash_flow import present_value
from uie_cli.results.finance.ledger.sums import investments, renewal_investment
from uie_cli.results.formatting import rounded
from uie_cli.results.metrics.totals import demanded_carriers

LARGEST_CHANGE = 2
"""A change of more than so many times the reference's figure is not given in per cent."""


@dataclass(frozen=True)
class KeyFigure:
    """A titled figure with its unit, and what it is set against, if anything."""

    title: str
    value: str
    comparison: str = ""


def design_key_figures(result: xr.Dataset) -> list[KeyFigure]:
    """Return the key figures of a design, rounded to the result's attribute `digits`."""
    currency = result.attrs["currency_unit"]
    years = float(result["year_span"].sum())

    def of_reference(name: str) -> float:
        return float(get_or(result, f"reference_{name}", np.nan))

    annuity_factor = present_value(result, np.ones(result.sizes["year"]))
    cost = float(result["cost"])
    key_figures = [
        _investment(result),
        _compared(result, "Yearly cost, with capital", cost, of_reference("cost"), currency, divisor=annuity_factor),
    ]
    levelised_cost = float(result["levelised_cost"])
    if np.isfinite(levelised_cost):
        served = demanded_carriers(result)
        title = f"Cost of {served[0]}" if len(served) == 1 else "Cost of the energy served"
        unit = result["levelised_cost"].attrs["units"]
        key_figures.append(_compared(result, title, levelised_cost, of_reference("levelised_cost"), unit))
    period = "a mean year" if years > 1 else "a year"
    for name in ("co2", "water"):
        if result[name] or float(get_or(result, f"reference_{name}", 0)):
            title = f"{ACCOUNT_TITLES[name]} in {period}"
            unit = result[name].attrs["units"]
            key_figures.append(_compared(result, title, float(result[name]), of_reference(name), unit, divisor=years))
    if result["revenue"]:
        key_figures.append(KeyFigure(f"Net present value, {horizon(result)}", amount(result, "npv")))
    if has(result, "horizon"):
        key_figures.append(KeyFigure("Extra cost against perfect foresight", amount(result, "extra_cost")))
    return key_figures


def evaluation_key_figures(result: xr.Dataset) -> list[KeyFigure]:
    """Return how often an evaluated design fails, and on how many samples."""
    return [
        KeyFigure("Probability of failure", f"{100 * result['failure_probability'].item():.1f} %"),
        KeyFigure("Samples", f"{result.sizes['sample']:,}"),
    ]


def _investment(result: xr.Dataset) -> KeyFigure:
    """Return the investment with its renewals, beside the reference system's if that is counted alike."""
    renewals = renewal_investment(result)
    has_renewals = bool(renewals)
    reference = float(get_or(result, "reference_investment", np.nan))
    if counts_renewals(result):
        reference_renewals = float(result["reference_renewal_investment"])
        reference += reference_renewals
        has_renewals = bool(renewals or reference_renewals)
    elif reference and (renewals or result.sizes["year"] > 1):
        # A renewal is an investment if a model year starts with it, so two sums without the others do not compare.
        reference = np.nan
    title = "Investment, with renewals" if has_renewals else "Investment"
    invested = float(investments(result).sum()) + renewals
    return _compared(result, title, invested, reference, result.attrs["currency_unit"])


def _compared(
    result: xr.Dataset, title: str, value: float, reference: float, unit: str, divisor: float = 1
) -> KeyFigure:
    """Set a value against the reference system's, unless that is NaN. Both are shown divided by `divisor`."""
    digits = result.attrs["digits"]
    written = f"{rounded(value / divisor, digits)} {unit}"
    if not np.isfinite(reference):
        return KeyFigure(title, written)
    builds_nothing = has(result, "reference_investment") and not result["reference_investment"]
    name = "Doing nothing" if builds_nothing or has_attribute(result, "reference_upkeep") else "Reference"
    comparison = f"{name}: {rounded(reference / divisor, digits)}"
    if reference and abs(value - reference) <= LARGEST_CHANGE * abs(reference):
        comparison += f" ({100 * (value - reference) / abs(reference):+.0f} % with this plan)"
    return KeyFigure(title, written, comparison)
