"""The corrected rules of heat plans, shares, outages and blackouts."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.blackout import worst_starts
from uie_cli.case.derived.shares import is_converter
from uie_cli.case.features import uses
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
    if "sample" in result.dims:  # an evaluation keeps no flows
        dumped, sold = result["dump"], xr.DataArray(True)
    else:
        dumped, sold = ((result[flow] > 0).any(["region", "year", "season", "hour"]) for flow in ("dumped", "exported"))
    is_dumped = (dumped & (result["carrier"] == carrier)).any("carrier")
    is_sold = (sold & (result["export_carrier"] == carrier)).any("exports")
    is_plain = result.get("group_kind", "") == ""
    # The limits on self-supply left the surplus out already, but took all of it for the plants'.
    may_pass_on = is_dumped | (result.sizes["store"] + result.sizes["network"] > 0)
    return bool(is_converted.any() or (has_share & (is_dumped | is_sold) & (is_plain | may_pass_on)).any())


def _misses_a_worst_start(result: xr.Dataset) -> bool:
    if not uses(result).blackout or "worst" not in written_case(result)["blackout"].get("starts", "worst"):
        return False
    view = View(result)
    critical = view("demand", NODES) * view("critical_share", NODES)
    return not worst_starts(list(critical), result.sizes["dark"]) <= set(result["start"].values)


def _may_survive_longer(result: xr.Dataset) -> bool:
    if "survival" not in result or bool(np.allclose(result["survival"], 1)):
        return False
    return bool(
        result["energy_capacity"].any() or np.isfinite(result["blackout_fuel"].where(lambda fuel: fuel > 0)).any()
    )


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
        lambda result: uses(result).timed_outages and bool(np.any(result.get("store_kind", "") == "")),
        ("storage",),
    ),
    Correction(
        "unfed_losses",
        "In an outage, a link's standing loss may go unfed at the price of lost load. Before, a link whose sources "
        "could all fail was never built, or got a spare source for its loss alone.",
        lambda result: (
            uses(result).outages
            and (uses(result).fixed_losses or uses(result).capacity_losses)
            and bool((result["lost_load"] < np.inf).any())
        ),
    ),
]
