"""The corrected rules of investments, aid and the figures of money."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.units.convert import split_measure
from uie_cli.case.values.money import RATES, mentions
from uie_cli.registry import has
from uie_cli.results.dataset.corrections.correction import Correction, written_case
from uie_cli.results.finance.project import finance
from uie_cli.results.reading.design import SLOTS, ends_inside, sizes_together, works
from uie_cli.results.reading.view import View

PAYBACKS = ("payback", "payback_over_reference")
RATES_OF_RETURN = ("irr", "irr_over_reference", "nominal_irr", "equity_irr")
RELIEF_NOISE = 1e-9


def _has_subsidy(view: View) -> np.ndarray:
    """Return which assets have a subsidy in any place and year."""
    return view.get("subsidy", SLOTS, 0).max(axis=(1, 2), initial=0) > 0


def _refunds_aid(result: xr.Dataset) -> bool:
    """Return whether something can come back of a purchase that had a subsidy or a tax credit."""
    view = View(result)
    has_salvage = works(view)[..., -1].any(axis=1) & uses(result).salvage
    has_credit = False
    if uses(result).tax:
        # Depreciation alone saves the tax rate in all, so any further relief is a credit.
        has_credit = view("tax_relief", "asset age").sum(axis=1) > view("tax_rate") + RELIEF_NOISE
    is_renewed = ends_inside(view).any(axis=(1, 2))
    refunds_subsidy = _has_subsidy(view) & has_salvage
    refunds_credit = has_credit & (has_salvage | is_renewed)
    return bool((refunds_subsidy | refunds_credit).any())


def _subsidises_otherwise(result: xr.Dataset) -> bool:
    """Return whether a subsidised asset has sizes under one cap, can be replaced, or has a subsidy that changes."""
    if not uses(result).subsidies:
        return False
    view = View(result)
    shares_a_cap = sizes_together(view).any(axis=1) & view.has("max_subsidy")
    stops_working = (np.diff(works(view).astype(int), axis=2) < 0).any(axis=(1, 2))
    wears_out = stops_working & (result.attrs["capital"] == "upfront")
    case = written_case(result)
    assets = [asset for section in ("technologies", "storage", "networks") for asset in case.get(section, {}).values()]
    has_changing_subsidy = any(mentions([asset.get("subsidy"), asset.get("max_subsidy")], RATES) for asset in assets)
    if (_has_subsidy(view) & (shares_a_cap | wears_out)).any():
        return True
    return has_changing_subsidy and bool((result["year_span"] > 1).any())


def _subsidises_each_life(result: xr.Dataset) -> bool:
    """Return whether a subsidised life can end before the horizon does, under `annuity`."""
    if result.attrs["capital"] != "annuity":
        return False
    view = View(result)
    ends_early = view("lead_time", "asset") + view("lifetime", "asset") < view("year_span", "year").sum()
    return bool((_has_subsidy(view) & ends_early).any())


def _spreads_a_premium(result: xr.Dataset) -> bool:
    """Return whether a case of one year states a first year's cost with a premium that ends before its plant."""
    case = written_case(result)
    if not uses(result).premiums or not has(result, "first_year_cost") or "years" in case.get("time", {}):
        return False
    plants = [plant for plant in case["technologies"].values() if "premium" in plant and "lifetime" in plant]
    for plant in plants:
        premium_years = split_measure(plant["premium"]["years"])[0]
        lifetime = split_measure(plant["lifetime"])[0]
        if premium_years != lifetime:
            return True
    return False


def _leaves_credits_off_the_bill(result: xr.Dataset) -> bool:
    """Return whether anything is exported under net metering, or of a carrier that has a tariff."""
    view = View(result)
    metered = view("import_carrier", "imports")[view.get("has_tariff", "imports", False)]
    is_credited = np.isin(view("export_carrier", "exports"), metered) | (view.get("net_metering", "exports", "") != "")
    return bool(result["exported"].values[is_credited].any())


def _leaves_imports_off_the_table(result: xr.Dataset) -> bool:
    """Return whether a case with a tariff also pays for an import without one."""
    paid = result["imported"] * result["import_price"]
    return uses(result).tariffs and bool(paid.where(~result["has_tariff"], 0).any())


def _states_a_return_without_outlay(result: xr.Dataset) -> bool:
    """Return whether a result states an IRR or a payback under `annuity`, or an IRR that its cash flow lacks."""
    stated = [name for name in (*RATES_OF_RETURN, *PAYBACKS) if has(result, name) and np.isfinite(result[name])]
    if result.attrs["capital"] == "annuity":
        return bool(stated)
    corrected = finance(result)
    return any(np.isnan(corrected[name]) for name in stated if name in RATES_OF_RETURN)


def _pays_back_later_purchases(result: xr.Dataset) -> bool:
    """Return whether a result states a simple payback, and builds something after its first model year."""
    is_stated = result["investment_over_reference"] > 0 and result["first_year_saving"] > 0
    return bool(is_stated and result["built"].values[..., 1:].any())


CORRECTIONS = [
    Correction(
        "salvage",
        "What comes back of a purchase is a share of what its owner bore. Before, it included the subsidy and the "
        "tax credit, so that idle plant could earn money.",
        _refunds_aid,
        ("costs", "finance"),
    ),
    Correction(
        "subsidy",
        "A subsidy is that of the year of building, its cap holds for all sizes together, and what replaces worn-out "
        "capacity gets none. Before, it was a mean over the model year, each size had the cap, and each model year "
        "paid anew.",
        _subsidises_otherwise,
        ("costs", "finance"),
    ),
    Correction(
        "credits",
        "The bill is less the credits for exports under a tariff or net metering. Before, only its table was.",
        _leaves_credits_off_the_bill,
    ),
    Correction(
        "whole_bill",
        "The table of the bill lists every import, and so adds up to the bill. Before, it left out the imports "
        "without a tariff.",
        _leaves_imports_off_the_table,
    ),
    Correction(
        "break_even",
        "The levelised cost is the price that breaks even after tax. Before, it was the cost after tax, and so rose "
        "with the sale price.",
        lambda result: bool(result["tax_rate"] > 0 and np.isfinite(result["levelised_cost"])),
    ),
    Correction(
        "returns",
        "An IRR and a payback need an outlay that comes first. Before, they were also given under 'capital: annuity', "
        "and an IRR for gains that come before the payments.",
        _states_a_return_without_outlay,
    ),
    Correction(
        "simple_payback",
        "The simple payback sets the first year's saving against that year's investment. Before, it took the "
        "investments of all years.",
        _pays_back_later_purchases,
    ),
    Correction(
        "subsidy_once",
        "Under 'capital: annuity' a subsidy is paid once. Before, it was paid again for each life in the horizon.",
        _subsidises_each_life,
        ("costs", "finance", "ledger"),
    ),
    Correction(
        "first_premium",
        "The first year's cost and saving, and the simple payback, count that year's premium in full. Before, a case "
        "of one year spread it over the lifetime there too.",
        _spreads_a_premium,
    ),
]
