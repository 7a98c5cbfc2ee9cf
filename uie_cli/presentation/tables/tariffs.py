"""The first year's bill under a tariff, before and after. A case without a tariff has none of these tables."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.case.tariffs.calendar import MONTHS
from uie_cli.presentation.business_case import bill_by_charge, bills
from uie_cli.presentation.phrases import fading_output
from uie_cli.presentation.table import Table, number_column, text_column
from uie_cli.registry import has


def bill_table(result: xr.Dataset) -> Iterator[Table]:
    """List each charge's sum over the first year."""
    if not has(result, "monthly_bill"):
        return
    charges = bill_by_charge(result)
    columns = [text_column("Charge"), *map(number_column, charges.columns)]
    fading = fading_output(result)
    note = f"It is at that year's prices, {fading}." if fading else ""
    yield Table("The first year's bill", columns, list(charges.itertuples()), result.attrs["currency_unit"], note)


def monthly_totals(result: xr.Dataset) -> Iterator[Table]:
    """List each month's bill, to follow the table of the charges."""
    totals = {title: bill.sum(axis=1) for title, bill in bills(result).items()}
    if totals:
        rows = list(zip(MONTHS, *totals.values(), strict=True))
        yield Table("The same by month", [text_column("Month"), *map(number_column, totals)], rows)


def monthly_charges(result: xr.Dataset) -> Iterator[Table]:
    """List each charge in each month, with a table for each bill."""
    for title, bill in bills(result).items():
        columns = [text_column("Month"), *map(number_column, bill.columns)]
        rows = list(bill.itertuples())
        yield Table(f"The bill by month and charge, {title.lower()}", columns, rows, result.attrs["currency_unit"])
