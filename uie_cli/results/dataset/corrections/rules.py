"""The corrected rules of capacity, operation and the studies."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.schema.limits import ENERGY_LIMITS
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.schema.walk import leaves
from uie_cli.case.values.money import RATES, is_running_price, mentions
from uie_cli.results.dataset.corrections.correction import Correction, written_case
from uie_cli.results.finance.project import finance
from uie_cli.results.reading.design import SLOTS, STORE_SLOTS, ends_inside, sizes_together
from uie_cli.results.reading.view import View


def _pays_back_otherwise(result: xr.Dataset) -> bool:
    """Return whether a stored payback follows from the yearly sums of the cash flow, and differs from today's."""
    worth, today = (1 + float(result["discount_rate"])) ** -result["elapsed"].values.astype(float), finance(result)
    for suffix in ("", "_over_reference") if "reference_cost" in result else ("",):
        balance, before = np.cumsum(result[f"cash_flow{suffix}"].values * worth), 0.0
        if len(in_debt := np.flatnonzero(balance < 0)):
            last = in_debt[-1]
            before = last - balance[last] / np.diff(balance, append=np.nan)[last]
        is_before, is_today = np.isclose(
            result[f"payback{suffix}"], [before, today[f"payback{suffix}"]], equal_nan=True
        )
        if is_before and not is_today:
            return True
    return False


def _outlives(result: xr.Dataset) -> bool:
    view = View(result)
    is_built = view("built", SLOTS).sum(axis=1) > 0
    is_built[view.pointer("store", "store", "asset")] |= view("built_energy", STORE_SLOTS).any(axis=1)
    return bool((is_built & ends_inside(view).any(axis=2)).any())


def _has_growing_price(result: xr.Dataset) -> bool:
    return bool((result["year_span"] > 1).any()) and any(
        isinstance(kind, Quantity) and is_running_price(key, kind) and mentions(raw, RATES)
        for key, raw, kind in leaves(written_case(result))
    )


def _mixes_sizes(result: xr.Dataset) -> bool:
    matters = result["asset"].isin(result["store"].values)
    for name in {"install_cost", "annual_cost"} & set(result):
        matters = matters | (result[name] > 0)
    return bool((matters & xr.DataArray(sizes_together(View(result)).any(axis=1), dims="asset")).any())


def _keeps_a_remainder(result: xr.Dataset) -> bool:
    may_close = result["retire_early"] | (result["replaces"] > 0).any("asset").rename(replaced="asset")
    units = result["existing"] / result["unit_size"].where(may_close & (result["unit_size"] > 0))
    return bool((abs(units - units.round()) > 1e-6).any())


def _scales_a_derived_value(result: xr.Dataset) -> bool:
    """Return whether a sweep or an uncertain factor changes panels' availability or buildings' demand.

    A sweep's run tells that by its name.
    """
    case = written_case(result)
    derived = [f"technologies.{name}.availability" for name, t in case.get("technologies", {}).items() if "panels" in t]
    derived += ["demand."] * ("buildings" in case)
    is_uncertain = "scenarios" in result.attrs or "sample" in result.dims
    changed = f"{result.attrs['name']} {case.get('uncertainty') if is_uncertain else ''}"
    return any(path in changed for path in derived)


def _ran_samples_otherwise(result: xr.Dataset) -> bool:
    is_for_cost = result.attrs["goal"] == "cost" or result["target"].item() in ("npv", "saving")
    return not is_for_cost or not result["keeps_limits"].all()


def _has_distorted_prices(result: xr.Dataset) -> bool:
    is_myopic = "foresight" in result and result.sizes["year"] > 1
    is_distorted = is_myopic or uses(result).unserved_limit or float(result.get("risk_weight", 0)) > 0
    return is_distorted and bool(result["marginal_price"].notnull().any())


def _values_information_under_caps(result: xr.Dataset) -> bool:
    has_caps = bool({*ENERGY_LIMITS} & set(result))
    return has_caps and "value_of_perfect_information" in result and not result["every_scenario"]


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
        lambda result: (
            uses(result).ac_networks or "compressor_gas" in result or (result["physics"] == "dc").sum().item() > 1
        ),
    ),
    Correction(
        "outages",
        "Several outages at once count, and a limit on unserved energy allows for those that are not run. Before, they "
        "were run as if there were none.",
        lambda result: bool(result["probability_left_out"].max() > 1e-6),
    ),
    Correction(
        "load_levels",
        "A design from load levels is run through the year, and the levels see all that varies. Before, the figures "
        "were those of levels sorted by demand alone, which could overrate solar power and hide a peak plant's fuel.",
        lambda result: uses(result).load_levels,
    ),
]
