"""Warnings that come with a result, where a convention makes a figure say less than it seems to."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.presentation.findings.obstacles import obstacles
from uie_cli.presentation.words import figure
from uie_cli.registry.units import unit_text
from uie_cli.results.finance.cash_flow import present_value
from uie_cli.results.finance.ledger.sums import break_even_cost
from uie_cli.results.formatting import number
from uie_cli.results.metrics.assumed_limits import at_assumed_limits
from uie_cli.results.metrics.diameters import overloaded_pipes
from uie_cli.results.metrics.headline import annual_energy, served_energy
from uie_cli.results.metrics.shares_by_losses import shares_met_by_losses

LARGE_EXPORTS = 0.2
"""The share of the cost before exports, from which on their revenue distorts the levelised cost."""
UNTYPICAL = 0.05
"""The share of the objective by which the year must be worse than its typical days for a warning."""


def cautions(result: xr.Dataset, is_alternative: bool = False) -> list[str]:
    """Return the warnings for one design. An alternative is meant to cost more than the least, so its gap is none."""
    if "sample" in result.dims:
        return []
    kinds = (
        _of_the_reference,
        _longer_view,
        _levelised_net_of_exports,
        _untypical_year,
        at_assumed_limits,
        overloaded_pipes,
        shares_met_by_losses,
    )
    return [text for kind in (*kinds, *[obstacles] * (not is_alternative)) for text in kind(result)]


def _of_the_reference(result: xr.Dataset) -> Iterator[str]:
    if "reference_warning" in result.attrs:
        yield result.attrs["reference_warning"]


def _longer_view(result: xr.Dataset) -> Iterator[str]:
    if "horizon" not in result or not (hours := result["reopened_hours"].item()):
        return
    effect = f"up to {hours:g} hours were planned as one window, so the extra cost of the short view may be too low."
    if count := result["missed_windows"].item():
        must_be_met = ((result["demand"] > 0) & np.isinf(result["lost_load"])).any()
        advice = " To count the shortfall instead, give the carrier a 'lost_load'." if must_be_met else ""
        yield (
            f"Seeing {result['horizon'].item():g} hours ahead, {count} window{'s' * (count > 1)} could not be served. "
            f"{result['missed_note'].item()} To serve all demand, {effect}{advice}"
        )
    else:
        yield f"To end a cycle as it began and within its limits, {effect}"


def _untypical_year(result: xr.Dataset) -> Iterator[str]:
    year, typical = result["objective"].item(), float(result.get("typical_objective", np.inf))
    if year - typical > UNTYPICAL * abs(year) and result["gap"] > UNTYPICAL:
        yield (
            f"The whole year comes to {number(year)}, where the typical days promised {number(typical)}, so a design "
            f"made on the year may be much better. Raise 'time.typical_days', or remove it."
        )


def _levelised_net_of_exports(result: xr.Dataset) -> Iterator[str]:
    earned = -float(result["costs"].sel(kind="exports").sum())
    before = float(result["cost"]) + earned
    if earned > LARGE_EXPORTS * abs(before) and np.isfinite(result["levelised_cost"]):
        exported = annual_energy(result, result["exported"]).sum(["exports", "region"]).values
        # The tax on the exports goes with them, so they count at their full price.
        price = (break_even_cost(result) + earned) / present_value(result, served_energy(result) + exported)
        yield (
            f"The levelised cost is net of {figure(result, earned)} {result.attrs['currency_unit']} earned by exports, "
            f"and is spread over the demand alone. Before that revenue, and over all that is served or exported, it is "
            f"{number(price)} {unit_text(result.attrs, 'currency per energy')}."
        )
