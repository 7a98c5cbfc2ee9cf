"""The ledger: every payment of a design, with its calendar year, its item, its place and its kind.

Each figure of money that a result reports beside the model's own accounts is a sum over it.
"""

from itertools import chain

import xarray as xr

from uie_cli.case.derived.renovations import purchases_of
from uie_cli.registry import has
from uie_cli.registry.results import LEDGER
from uie_cli.results.finance.ledger.operation import running_payments
from uie_cli.results.finance.ledger.purchases import purchases
from uie_cli.results.finance.ledger.table import Horizon, Ledger, end_to_end, joined
from uie_cli.results.finance.ledger.tax import taxes
from uie_cli.results.reading.demand import RENOVATIONS
from uie_cli.results.reading.renovations import as_purchases
from uie_cli.results.reading.view import View


def ledger_of(result: xr.Dataset) -> Ledger:
    """Return the ledger that a design holds, or else work it out."""
    return Ledger.stored_in(result) if has_ledger(result) else _worked_out(View(result))


def _worked_out(view: View) -> Ledger:
    """Return the ledger that follows from a design's capacities, flows and prices."""
    horizon = Horizon(view)
    payments = chain(purchases(view, horizon), running_payments(view, horizon))
    if view.has("renovated"):
        renovations = as_purchases(view, purchases_of(view.result, view("renovated", RENOVATIONS)))
        payments = chain(payments, purchases(renovations, horizon))
    before_tax = joined(payments)
    if not view.has("tax_rate"):
        return before_tax
    return end_to_end([before_tax, joined(taxes(view, horizon, before_tax))])


def has_ledger(dataset: xr.Dataset) -> bool:
    """Tell whether a result holds any part of a ledger."""
    return any(has(dataset, name) for name in LEDGER)


def with_ledger(result: xr.Dataset) -> xr.Dataset:
    """Return a design with its ledger."""
    return result.assign(ledger_of(result).variables(result))
