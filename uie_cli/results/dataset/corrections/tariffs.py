"""The corrected rules of tariffs, running prices and the reference."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.derived.choices import has_assumed_limit
from uie_cli.case.derived.headroom import has_assumed_draw
from uie_cli.case.document.compose import DO_NOTHING
from uie_cli.case.features import uses
from uie_cli.case.values.money import RATES
from uie_cli.case.values.paths import is_fading
from uie_cli.registry import get, get_or
from uie_cli.results.dataset.corrections.correction import Correction, written_case
from uie_cli.results.finance.cash_flow import present_value
from uie_cli.results.metrics.assumed_limits import assets_near_limit, imports_near_limit
from uie_cli.results.metrics.totals import annual_energy, served_energy

BILLED = ("tariffs", "costs", "totals", "limits", "growth", "finance")
"""The checks that work a bill out again."""
PRICE_ENDINGS = ("price", "_om", "_cost", "_bonus", "lost_load")
"""How the keys of prices end, in the cases that were stored before paths counted in each calendar year."""
GROWTH_NOISE = 1e-9


def _has_least_bill(result: xr.Dataset) -> bool:
    """Return whether a tariff has a monthly or an annual minimum."""
    return bool((result["tariff_minimum"] > 0).any() or (result["tariff_annual_minimum"] > 0).any())


def _nets_a_tariff(result: xr.Dataset) -> bool:
    """Return whether net metering meets tiers of energy, a second tariff, or a minimum bill."""
    if not (uses(result).tariffs and uses(result).net_metering):
        return False
    has_tiers = uses(result).tariff_charges and bool((result["charge_kind"] != "demand").any())
    has_several_tariffs = result["has_tariff"].sum().item() > 1
    return has_tiers or has_several_tariffs or _has_least_bill(result)


def _bills_prices_that_move_apart(result: xr.Dataset) -> bool:
    """Return whether a price on a tariff's bill grows otherwise than the tariff's own escalation."""
    if not uses(result).tariffs:
        return False
    escalation = get(result, "tariff_index_growth")
    bought = (get(result, "import_price_growth") - escalation) * result["has_tariff"]
    sold = (get(result, "export_price_growth") - escalation) * result["exported"].any(["region", "season", "hour"])
    return bool((abs(bought) > GROWTH_NOISE).any() or (abs(sold) > GROWTH_NOISE).any())


def _ratchets_otherwise(result: xr.Dataset) -> bool:
    """Return whether a ratchet counts a month in which its charge is not due, or meets tiers in hours of use."""
    ratchet = result["ratchet"] * (result["month"] != result["other_month"])
    is_due = (result["tier_price"] > 0).any("tier")
    counts_free_month = (ratchet * is_due * ~is_due.rename(month="other_month")).any()
    return bool(counts_free_month or (ratchet.any() and (result["charge_kind"] == "energy_per_peak").any()))


def _was_held_by_an_assumed_limit(result: xr.Dataset) -> bool:
    """Return whether a limit that was assumed is nearly reached, or may have left out flexible loads or exports."""
    if not (has_assumed_limit(result).any() or has_assumed_draw(result).any()):
        return False
    has_other_loads = uses(result).loads or bool(np.isinf(result["export_max"]).any())
    return has_other_loads or bool(assets_near_limit(result) or imports_near_limit(result))


def _did_more_or_less_than_nothing(result: xr.Dataset) -> bool:
    """Return whether the reference is to do nothing, and yet plant retires, connections are chosen, or it invests."""
    if not uses(result).reference:
        return False
    reference = written_case(result).get("reference")
    variant = reference["variant"] if isinstance(reference, dict) else reference
    if variant != DO_NOTHING:
        return False
    existing = result["existing"]
    retires = "year" in existing.dims and bool((existing.diff("year") < 0).any())
    chooses_connections = uses(result).connection_costs or bool(np.isfinite(result["gates"]).any())
    return retires or chooses_connections or bool(get_or(result, "reference_investment", 0) > 0)


def _may_save_unserved_demand(result: xr.Dataset) -> bool:
    """Return whether the reference may have left demand unserved. Its cost and levelised cost tell what it served."""
    if not uses(result).reference or not np.isfinite(result["lost_load"]).any():
        return False
    unserved = annual_energy(result, result["unserved"]).sum(["carrier", "region"]).values
    demand = present_value(result, served_energy(result) + unserved)
    served = result["reference_cost"].values / result["reference_levelised_cost"].values
    return not np.isclose(served, demand, rtol=1e-7, atol=0)


def _moves_inside_a_model_year(result: xr.Dataset) -> bool:
    """Return whether a running price or a plant's fading output may change between the years of a model year."""
    if (result["year_span"] == 1).all():
        return False
    model_years = {str(year) for year in result["year"].values}
    for key, value in _mappings(written_case(result)):
        names_other_years = isinstance(value.get("year"), dict) and not value["year"].keys() <= model_years
        is_price = any(name.endswith(PRICE_ENDINGS) for name in key)
        if is_price and names_other_years and "install_cost" not in key:
            return True
        if is_fading(key) and (names_other_years or value.keys() & RATES):
            return True
        if is_price and "file" in value and "year" in result["import_price"].dims:
            return True
    return False


def _mappings(node: Any, key: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], dict]]:
    """Yield every mapping below the top of a YAML document, with the keys that lead to it."""
    if isinstance(node, dict):
        if key:
            yield key, node
        for name, child in node.items():
            yield from _mappings(child, (*key, name))
    elif isinstance(node, list):
        for child in node:
            yield from _mappings(child, key)


def _earns_a_premium_while_dumping(result: xr.Dataset) -> bool:
    """Return whether a design dumps a carrier on which some plant earns a premium."""
    if not uses(result).premiums:
        return False
    has_premium = (result["premium"] > 0).any(set(result["premium"].dims) - {"technology"})
    carriers = result["rated_on"][has_premium.sel(technology=result["process_technology"])]
    return bool((result["dumped"].sel(carrier=carriers.values) > 0).any())


CORRECTIONS = [
    Correction(
        "net_metering",
        "Net metering nets each month before its tiers and its least bill apply. Before, both counted all that was "
        "bought.",
        _nets_a_tariff,
        BILLED,
    ),
    Correction(
        "calendar_bills",
        "A tariff's bill, and its least bill, count each calendar year's own prices. Before, they took the mean over "
        "the model year of a price that does not follow the tariff's escalation.",
        _bills_prices_that_move_apart,
        BILLED,
    ),
    Correction(
        "ratchets",
        "A ratchet counts the months of its 'when', and tiers in hours of use follow the billed demand. Before, a "
        "ratchet counted all months, and those tiers followed the month's own peak.",
        _ratchets_otherwise,
    ),
    Correction(
        "assumed_limits",
        "A limit that is assumed for falling tiers or a choice counts every load, and is raised when it binds. "
        "Before, it was 20 times the peak demand.",
        _was_held_by_an_assumed_limit,
    ),
    Correction(
        "doing_nothing",
        "Doing nothing builds and connects nothing, and renews old plant like for like. Before, it could lay pipes, "
        "enlarge stores and make connections, and it let old plant go.",
        _did_more_or_less_than_nothing,
    ),
    Correction(
        "unserved_saving",
        "A design is not compared with a reference system that cannot serve its demand. Before, the price of that lost "
        "load counted as a saving.",
        _may_save_unserved_demand,
    ),
    Correction(
        "paths",
        "A path of prices, and a plant's fading output, count in each calendar year. Before, they kept their value of "
        "the model year.",
        _moves_inside_a_model_year,
    ),
    Correction(
        "dumped_premium",
        "A premium is paid on energy that is used or sold. Before, it was paid on what was dumped too.",
        _earns_a_premium_while_dumping,
        ("premiums",),
    ),
]
