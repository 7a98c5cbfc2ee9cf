"""Rules of subsidies, premiums, tax and loans."""

import math

from uie_cli.case.checks.rules.keys import needs, only_with
from uie_cli.case.document.tree import Document
from uie_cli.case.schema import Case

MOST_YEARS_OF_DEPRECIATION = 100


def check_money(case: Case, document: Document) -> None:
    """Report each key of subsidies, premiums, tax and loans that would have no effect, or not the one it seems to."""
    if not document.is_sound(("economics",)):
        return
    economics = case.economics
    calendar_years = sum(case.time.years.values()) if case.time.years else 1
    if economics.capital != "upfront" or calendar_years < 2:
        only_with(document, ("economics",), ["loan"], "'capital: upfront' and several 'time.years'")
    if not economics.tax_rate:
        only_with(document, ("economics",), ["basis_reduction"], "a 'tax_rate'")
    for key, asset in case.assets().items():
        needs(document, key, "max_subsidy", "subsidy", "the amount per capacity")
        for name in ("subsidy", "tax_credit"):
            needs(document, key, name, "capex", "or nothing new is built")
        depreciated_share = 1 - economics.basis_reduction * asset.tax_credit
        if asset.tax_credit + economics.tax_rate * depreciated_share > 1 + 1e-9:
            fix = "Lower it, or raise 'economics.basis_reduction'."
            document.error((*key, "tax_credit"), "saves more tax than the capacity costs, with its depreciation", fix)
        if asset.depreciation and not _is_schedule(asset.depreciation):
            fix = "Give the years of a straight line, or each year's share, such as [20 %, 32 %, 48 %]."
            document.error((*key, "depreciation"), "is neither 1 to 100 years, nor shares that add up to 1", fix)
        if not economics.tax_rate:
            for name in sorted(asset.model_fields_set & {"depreciation", "bonus_depreciation"}):
                document.warn((*key, name), "has no effect without tax", "Add 'economics.tax_rate'.")
        if getattr(asset, "premium", None) and (len(case.time.years or ()) > 1 or asset.existing):
            message = "is paid on the output in the horizon's first years, whenever it was built"
            fix = "If it is meant for new plant alone, make that a technology of its own, with a 'last_year'."
            document.warn((*key, "premium"), message, fix)


def _is_schedule(depreciation: list[float]) -> bool:
    """Tell whether a `depreciation` is one number of years, or several yearly shares that add up to 1."""
    if len(depreciation) == 1:
        return 1 <= depreciation[0] <= MOST_YEARS_OF_DEPRECIATION
    return math.isclose(sum(depreciation), 1, abs_tol=2e-3)
