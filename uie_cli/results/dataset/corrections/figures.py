"""The corrected rules of heat plans, shares, outages and blackouts."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.blackout import worst_starts
from uie_cli.case.derived.shares import is_converter
from uie_cli.case.features import uses
from uie_cli.registry import get, has
from uie_cli.results.dataset.corrections.correction import Correction, written_case
from uie_cli.results.reading.flows import NODES
from uie_cli.results.reading.view import View


def _counts_shares_otherwise(result: xr.Dataset) -> bool:
    """Return whether a group's carrier comes from a store with an input, or has both a share and a surplus."""
    if not uses(result).groups:
        return False
    carrier = result["group_carrier"]
    is_converted = is_converter(result) & (result["store_carrier"] == carrier)
    has_share = (result["group_min_share"] > 0) | (result["group_max_share"] < 1)
    if "sample" in result.dims:  # An evaluation keeps no flows, so all that is allowed counts.
        dumped = result["dump"]
        sold = xr.DataArray(True)
    else:
        everywhere = ["region", "year", "season", "hour"]
        dumped = (result["dumped"] > 0).any(everywhere)
        sold = (result["exported"] > 0).any(everywhere)
    is_dumped = (dumped & (result["carrier"] == carrier)).any("carrier")
    is_sold = (sold & (result["export_carrier"] == carrier)).any("exports")
    is_plain_group = get(result, "group_kind") == ""
    # The limits on self-supply left the surplus out already, but took all of it for the plants'.
    surplus_may_have_other_source = is_dumped | (result.sizes["store"] + result.sizes["network"] > 0)
    miscounts_surplus = has_share & (is_dumped | is_sold) & (is_plain_group | surplus_may_have_other_source)
    return bool(is_converted.any() or miscounts_surplus.any())


def _misses_a_worst_start(result: xr.Dataset) -> bool:
    """Return whether the case asks for the worst starts of a blackout, and the result lacks one of them."""
    if not uses(result).blackout or "worst" not in written_case(result)["blackout"].get("starts", "worst"):
        return False
    view = View(result)
    critical = view("demand", NODES) * view("critical_share", NODES)
    return not worst_starts(list(critical), result.sizes["dark"]) <= set(result["start"].values)


def _may_survive_longer(result: xr.Dataset) -> bool:
    """Return whether a design does not survive every blackout, and has a store or a limited stock of fuel."""
    if not has(result, "survival") or bool(np.allclose(result["survival"], 1)):
        return False
    if result["energy_capacity"].any():
        return True
    fuel = result["blackout_fuel"]
    return bool(((fuel > 0) & np.isfinite(fuel)).any())


def _may_leave_a_loss_unfed(result: xr.Dataset) -> bool:
    """Return whether a case has outages, links with a standing loss, and a price of lost load."""
    features = uses(result)
    if not features.outages or not (features.fixed_losses or features.capacity_losses):
        return False
    return bool((result["lost_load"] < np.inf).any())


CORRECTIONS = [
    Correction(
        "shares",
        "A share is one of what the district uses, and counts stores that charge from another carrier. Before, such "
        "stores were left out, energy that was dumped or sold could meet a group's share, and a limit on self-supply "
        "took a battery's sales off the plants.",
        _counts_shares_otherwise,
        ("groups",),
    ),
    Correction(
        "worst_starts",
        "The worst starts of a blackout are those of every season, model year, carrier and region. Before, they were "
        "chosen on the mean load, and could miss its peak.",
        _misses_a_worst_start,
    ),
    Correction(
        "survival",
        "Survival is found with the stores as full as they can be at no extra cost, and with no fuel held back. "
        "Before, it could come out too low.",
        _may_survive_longer,
    ),
    Correction(
        "catching_up",
        "Fleets and flexible demand catch up after an outage with a duration. Before, they lost a whole cycle.",
        lambda result: uses(result).timed_outages and uses(result).loads,
        ("storage",),
    ),
    Correction(
        "refilling",
        "What a store gives in an outage with a duration is charged again in the steps without one. Before, it only "
        "had a price, which was 0 without an import of its carrier, and it was missing from fuel, imports and CO2.",
        lambda result: uses(result).timed_outages and bool(np.any(get(result, "store_kind") == "")),
        ("storage",),
    ),
    Correction(
        "unfed_losses",
        "In an outage, a link's standing loss may go unfed at the price of lost load. Before, a link whose sources "
        "could all fail was never built, or got a spare source for its loss alone.",
        _may_leave_a_loss_unfed,
    ),
]
