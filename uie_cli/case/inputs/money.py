"""Inputs of premiums, credits on the bill, tax, inflation and a loan."""

import numpy as np

from uie_cli.case.axes.grid import Array, along, constant
from uie_cli.case.inputs.builder import Builder, among
from uie_cli.case.schema.capacity import Asset
from uie_cli.case.schema.plants import Technology

LONGEST_DEPRECIATION = 100
"""The years over which an asset that lasts longer is written off."""


def add_money(builder: Builder) -> None:
    """Add the inputs for what an investor counts beyond the prices."""
    economics = builder.case.economics
    _add_credits(builder)
    if economics.inflation:
        builder.add("inflation", economics.inflation)
    if loan := economics.loan:
        builder.add("loan_share", loan.share)
        builder.add("loan_rate", loan.rate)
        builder.add("loan_years", loan.years)
    _add_tax(builder)
    _add_premiums(builder)


def _add_credits(builder: Builder) -> None:
    """Mark the exports that the bill credits: those under net metering, and those beside an import with a tariff."""
    regions = builder.grid.regions
    with_tariff = [entry for entry in builder.case.imports.values() if entry.tariff]
    is_credited = []
    for export in builder.case.exports.values():
        meters = [entry for entry in with_tariff if entry.carrier == export.carrier]
        metered_regions = {region for entry in meters for region in entry.regions or regions}
        is_credited.append(among(regions, regions if export.net_metering else metered_regions))
    if np.any(is_credited):
        builder.add("is_credited", is_credited)


def _add_tax(builder: Builder) -> None:
    """Add the rate of tax, and the tax that each asset's investment saves in the years after it."""
    tax_rate = builder.case.economics.tax_rate
    assets = builder.case.assets().values()
    has_credits = any(asset.tax_credit for asset in assets)
    if tax_rate or has_credits:
        reliefs = [_tax_relief(builder, asset) for asset in assets]
        of_renovations = [
            _tax_relief(builder, Asset.model_construct(lifetime=renovation.lifetime))
            for renovation in builder.case.renovations.values()
        ]
        longest = max(map(len, reliefs + of_renovations), default=1)
        builder.coords["age"] = np.arange(1, longest + 1)
        builder.add("tax_rate", tax_rate)
        builder.add("tax_relief", [np.pad(relief, (0, longest - len(relief))) for relief in reliefs])
        if of_renovations:
            padded = [np.pad(relief, (0, longest - len(relief))) for relief in of_renovations]
            builder.add("renovation_tax_relief", padded)
    if has_credits:
        builder.add("tax_credit", [asset.tax_credit for asset in assets])


def _tax_relief(builder: Builder, asset: Asset) -> Array:
    """Return the tax that an investment of 1 saves at the end of each of the following years.

    An asset's `depreciation` lists the share of each year, or is one number: the years of a straight line.
    """
    economics = builder.case.economics
    depreciation = asset.depreciation or [min(asset.lifetime or 1, LONGEST_DEPRECIATION)]
    if len(depreciation) == 1:
        years = depreciation[0]
        year_ends = np.minimum(np.arange(np.ceil(years) + 1), years)
        shares = np.diff(year_ends) / years
    else:
        shares = np.array(depreciation)
    shares = shares / shares.sum() * (1 - asset.bonus_depreciation)
    shares[0] += asset.bonus_depreciation
    relief = shares * economics.tax_rate * (1 - economics.basis_reduction * asset.tax_credit)
    relief[0] += asset.tax_credit
    return relief


def _add_premiums(builder: Builder) -> None:
    """Add each plant's premium and, in a case of one year, how much higher than that it is in the first year."""
    plants = builder.case.technologies.values()
    if not any(plant.premium for plant in plants):
        return
    builder.add_varying("premium", [_premium(builder, plant) for plant in plants])
    if not builder.grid.has_years:
        builder.add("first_premium_factor", [_first_premium_factor(builder, plant) for plant in plants])


def _premium(builder: Builder, plant: Technology) -> Array:
    """Return a premium in each calendar year. In a case of one year, it is spread over the plant's lifetime."""
    premium = plant.premium
    grid = builder.grid
    if premium is None:
        return constant(0)
    if grid.has_years:
        years_left = premium.years + grid.years[0] - np.array(grid.calendar)
        return along(1, premium.price * years_left.clip(0, 1))
    return constant(premium.price * _even_payment(builder, premium.years, plant.lifetime or premium.years))


def _even_payment(builder: Builder, years: float, lifetime: float) -> float:
    """Return the even payment over a lifetime that is worth as much as 1 in each of its first `years`."""
    rate = builder.case.economics.discount_rate
    paid_years = min(years, lifetime)
    if not rate:
        return paid_years / lifetime
    return (1 - (1 + rate) ** -paid_years) / (1 - (1 + rate) ** -lifetime)


def _first_premium_factor(builder: Builder, plant: Technology) -> float:
    """Return the first year's premium as a multiple of that which is spread over the lifetime."""
    if plant.premium is None:
        return 1.0
    years = plant.premium.years
    return min(years, 1) / _even_payment(builder, years, plant.lifetime or years)
