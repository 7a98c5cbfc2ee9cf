"""Inputs of subsidies, premiums, credits on the bill, tax, inflation and a loan."""

import numpy as np

from uie_cli.case.axes.grid import Array, along, constant
from uie_cli.case.inputs.builder import Builder, among
from uie_cli.case.schema.assets import AnyAsset, Technology

LONGEST = 100
"""Years of depreciation, for an asset that lasts longer."""


def money(b: Builder) -> None:
    """Add the inputs for what an investor counts beyond the prices."""
    economics, assets = b.case.economics, b.case.assets().values()
    _credits(b)
    if economics.inflation:
        b.plain("inflation", "", economics.inflation, "per year")
    if loan := economics.loan:
        for name, unit in (("share", ""), ("rate", "per year"), ("years", "years")):
            b.plain(f"loan_{name}", "", getattr(loan, name), unit)
    if economics.tax_rate or any(asset.tax_credit for asset in assets):
        each = [_relief(b, asset) for asset in assets]
        b.coords["age"] = np.arange(1, max(map(len, each), default=1) + 1)
        b.plain("tax_rate", "", economics.tax_rate, "")
        b.plain("tax_relief", "asset age", [np.pad(own, (0, len(b.coords["age"]) - len(own))) for own in each], "")
    if any(asset.tax_credit for asset in assets):
        b.plain("tax_credit", "asset", [asset.tax_credit for asset in assets], "")
    if any(plant.premium for plant in b.case.technologies.values()):
        b.stack(
            "premium",
            "technology",
            [_premium(b, plant) for plant in b.case.technologies.values()],
            "currency per energy",
        )
        if not b.grid.has_years:
            factors = [_first_premium_factor(b, plant) for plant in b.case.technologies.values()]
            b.plain("first_premium_factor", "technology", factors, "")


def _credits(b: Builder) -> None:
    """Mark the exports that the bill credits: those under net metering, and those beside an import with a tariff."""
    regions, is_credited = b.grid.regions, []
    for export in b.case.exports.values():
        meters = [entry for entry in b.case.imports.values() if entry.tariff and entry.carrier == export.carrier]
        metered = {region for entry in meters for region in entry.regions or regions}
        is_credited.append(among(regions, regions if export.net_metering else metered))
    if np.any(is_credited):
        b.plain("is_credited", "exports region", is_credited, dtype=bool)


def _relief(b: Builder, asset: AnyAsset) -> Array:
    """Return the tax that an investment of 1 saves at the end of each of the following years."""
    economics, written = b.case.economics, asset.depreciation or [min(asset.lifetime or 1, LONGEST)]
    shares = np.array(written)
    if len(written) == 1:
        shares = np.diff(np.minimum(np.arange(np.ceil(written[0]) + 1), written[0])) / written[0]
    shares = shares / shares.sum() * (1 - asset.bonus_depreciation)
    shares[0] += asset.bonus_depreciation
    relief = shares * economics.tax_rate * (1 - economics.basis_reduction * asset.tax_credit)
    relief[0] += asset.tax_credit
    return relief


def _premium(b: Builder, plant: Technology) -> Array:
    """Return a premium in each calendar year. In a case of one year, it is spread over the plant's lifetime."""
    if plant.premium is None:
        return constant(0)
    price, years, grid = plant.premium.price, plant.premium.years, b.grid
    if grid.has_years:
        return along(1, price * (years + grid.years[0] - np.array(grid.calendar)).clip(0, 1))
    return constant(price * _spread(b, years, plant.lifetime or years))


def _spread(b: Builder, years: float, life: float) -> float:
    """Return the even payment over a life that is worth as much as 1 in each of its first `years`."""
    rate = b.case.economics.discount_rate
    worth = [1 - (1 + rate) ** -span if rate else span for span in (min(years, life), life)]
    return worth[0] / worth[1]


def _first_premium_factor(b: Builder, plant: Technology) -> float:
    """Return the first year's premium as a multiple of that which is spread over the lifetime."""
    if plant.premium is None:
        return 1.0
    years = plant.premium.years
    return min(years, 1) / _spread(b, years, plant.lifetime or years)
