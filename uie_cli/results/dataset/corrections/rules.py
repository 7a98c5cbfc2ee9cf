"""The corrected rules of capacity, operation and the studies."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.schema.walk import leaves
from uie_cli.case.values.money import RATES, is_running_price, mentions
from uie_cli.registry import Trait, get, has, has_attribute, names_with
from uie_cli.results.dataset.corrections.correction import Correction, written_case
from uie_cli.results.finance.project import finance
from uie_cli.results.reading.design import SLOTS, STORE_SLOTS, ends_inside, sizes_together
from uie_cli.results.reading.view import View

NOISE = 1e-6
"""A fraction of a unit or a probability up to this is only rounding."""


def _pays_back_otherwise(result: xr.Dataset) -> bool:
    """Return whether a stored payback follows from the cash flow's yearly sums, and not from the corrected rule."""
    worth = (1 + float(result["discount_rate"])) ** -result["elapsed"].values.astype(float)
    corrected = finance(result)
    suffixes = ("", "_over_reference") if has(result, "reference_cost") else ("",)
    for suffix in suffixes:
        from_sums = _payback_from_yearly_sums(result[f"cash_flow{suffix}"].values * worth)
        candidates = [from_sums, corrected[f"payback{suffix}"]]
        is_from_sums, is_corrected = np.isclose(result[f"payback{suffix}"], candidates, equal_nan=True)
        if is_from_sums and not is_corrected:
            return True
    return False


def _payback_from_yearly_sums(discounted_flow: np.ndarray) -> float:
    """Return the time at which the line through the yearly balances last rises to 0, or NaN if it ends below."""
    balance = np.cumsum(discounted_flow)
    in_debt = np.flatnonzero(balance < 0)
    if not len(in_debt):
        return 0.0
    last = in_debt[-1]
    return last - balance[last] / np.diff(balance, append=np.nan)[last]


def _outlives(result: xr.Dataset) -> bool:
    """Return whether a design builds something whose life ends inside a model year."""
    view = View(result)
    is_built = view("built", SLOTS).sum(axis=1) > 0
    is_built[view.pointer("store", "store", "asset")] |= view("built_energy", STORE_SLOTS).any(axis=1)
    return bool((is_built & ends_inside(view).any(axis=2)).any())


def _has_growing_price(result: xr.Dataset) -> bool:
    """Return whether a running price grows or learns, in a case with a model year of several calendar years."""
    if not (result["year_span"] > 1).any():
        return False
    return any(
        isinstance(kind, Quantity) and is_running_price(key, kind) and mentions(raw, RATES)
        for key, raw, kind in leaves(written_case(result))
    )


def _mixes_sizes(result: xr.Dataset) -> bool:
    """Return whether a catalogue has several sizes of a store, or of an asset with a fixed charge."""
    is_affected = result["asset"].isin(result["store"].values)
    for name in {"install_cost", "annual_cost"} & set(result):
        is_affected = is_affected | (result[name] > 0)
    has_other_sizes = xr.DataArray(sizes_together(View(result)).any(axis=1), dims="asset")
    return bool((is_affected & has_other_sizes).any())


def _keeps_a_remainder(result: xr.Dataset) -> bool:
    """Return whether existing capacity that may close or be replaced is no multiple of its unit size."""
    may_close = result["retire_early"] | (result["replaces"] > 0).any("asset").rename(replaced="asset")
    units = result["existing"] / result["unit_size"].where(may_close & (result["unit_size"] > 0))
    return bool((abs(units - units.round()) > NOISE).any())


def _scales_a_derived_value(result: xr.Dataset) -> bool:
    """Return whether a sweep or an uncertain factor changes the availability of panels or the demand of buildings."""
    case = written_case(result)
    plants = case.get("technologies", {})
    derived_keys = [f"technologies.{name}.availability" for name, plant in plants.items() if "panels" in plant]
    if "buildings" in case:
        derived_keys.append("demand.")
    # A run of a sweep has the keys that it changes in its name.
    changed_keys = str(result.attrs["name"])
    if has_attribute(result, "scenarios") or "sample" in result.dims:
        changed_keys += f" {case.get('uncertainty')}"
    return any(key in changed_keys for key in derived_keys)


def _ran_samples_otherwise(result: xr.Dataset) -> bool:
    """Return whether an evaluation is for another objective than cost, or has a sample that breaks a limit."""
    is_for_cost = result.attrs["goal"] == "cost" or result["target"].item() in ("npv", "saving")
    return not is_for_cost or not result["keeps_limits"].all()


def _has_distorted_prices(result: xr.Dataset) -> bool:
    """Return whether there are marginal prices under limited foresight, a limit on unserved energy, or risk."""
    is_myopic = has(result, "foresight") and result.sizes["year"] > 1
    is_distorted = is_myopic or uses(result).unserved_limit or float(get(result, "risk_weight")) > 0
    return is_distorted and bool(result["marginal_price"].notnull().any())


def _values_information_under_caps(result: xr.Dataset) -> bool:
    """Return whether a result has a value of perfect information, under limits on energy that hold in expectation."""
    has_caps = any(has(result, name) for name in names_with(Trait.ENERGY_LIMIT))
    return has_caps and has(result, "value_of_perfect_information") and not result["every_scenario"]


def _has_corrected_physics(result: xr.Dataset) -> bool:
    """Return whether a result has an AC network, a compressor, or several networks with DC power flow."""
    return uses(result).ac_networks or has(result, "compressor_gas") or (result["physics"] == "dc").sum().item() > 1


CORRECTIONS = [
    Correction(
        "payback",
        "The payback counts income as it comes in through each year. Before, it counted a year's income and "
        "investments on the day on which they are discounted, which could make it a year too short.",
        _pays_back_otherwise,
        ("finance",),
    ),
    Correction(
        "renewal",
        "Under 'capital: upfront', capacity whose life ends inside a model year is bought again. Before, it worked "
        "to the end of that model year for free.",
        _outlives,
        ("costs", "finance"),
    ),
    Correction(
        "growth",
        "A price with 'growth' or 'learning' changes in each calendar year. Before, it kept the value of the model "
        "year through all the years that this stands for.",
        _has_growing_price,
    ),
    Correction(
        "sizes",
        "The sizes of a catalogue are one asset, which pays 'install_cost' and 'annual_cost' once in a place and, as "
        "a store, runs one way at a time. Before, each size counted on its own.",
        _mixes_sizes,
        ("costs", "finance", "one_way"),
    ),
    Correction(
        "remainder",
        "Existing capacity that is no multiple of 'unit_size' can close in full. Before, the rest had to stay.",
        _keeps_a_remainder,
    ),
    Correction(
        "derived_values",
        "A factor counts in full on the availability of 'panels' and on the demand of 'buildings'. Before, the first "
        "was cut to 1 and the second left out.",
        _scales_a_derived_value,
    ),
    Correction(
        "samples",
        "A sample is run for the case's objective, and exceeds a limit that it cannot keep by the least. Before, it "
        "was run for the least cost, and without its limits.",
        _ran_samples_otherwise,
    ),
    Correction(
        "prices",
        "Marginal prices are those of more demand. Before, they carried the weights of the CVaR, were cut at "
        "'lost_load' under a limit on unserved energy, and lacked the cost of capacity under limited foresight.",
        _has_distorted_prices,
    ),
    Correction(
        "information",
        "The value of perfect information shares out every limit that holds in expectation. Before, it held "
        "'max_energy' and the groups' limits in each scenario, and so came out too low.",
        _values_information_under_caps,
    ),
    Correction(
        "grids",
        "An AC line's rating is apparent power, reactive power belongs to each load and plant, Kirchhoff's laws hold "
        "across the networks of a carrier, and a compressor's gas counts once. Before, none of these was so.",
        _has_corrected_physics,
    ),
    Correction(
        "outages",
        "Several outages at once count, and a limit on unserved energy allows for those that are not run. Before, they "
        "were run as if there were none.",
        lambda result: bool(result["probability_left_out"].max() > NOISE),
    ),
    Correction(
        "load_levels",
        "A design from load levels is run through the year, and the levels see all that varies. Before, the figures "
        "were those of levels sorted by demand alone, which could overrate solar power and hide a peak plant's fuel.",
        lambda result: uses(result).load_levels,
    ),
]
