"""The check of the stored ledger against the audit's own payments."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uie_cli.registry.accounts import PAYMENT_KINDS
from uie_cli.registry.results import LEDGER
from uie_cli.results.audit.costs import payments
from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.audit.payment import Payment
from uie_cli.results.reading.view import TOLERANCE, Misses, View


class _Occasion(NamedTuple):
    """What the rows of the ledger share that are compared together. The fields are named as its columns."""

    kind: int
    model_year: int
    year: int
    due: int


@check("ledger", order=270, independence=Independence.FULL)
def ledger(view: View) -> Misses:
    """Check each row of the ledger against the payments, and that it lacks none."""
    if not any(view.has(name) for name in LEDGER):
        return
    shape = view.shape("item place")
    item = view("payment_item", "payment")
    place = view("payment_place", "payment")
    amount = view("payment_amount", "payment")
    if (item < 0).any() or (place < 0).any():  # numpy would count such a position from the end
        yield "a payment has no item or no place"
    stated_rows = _rows_by_occasion(view)
    expected_payments = _payments_by_occasion(view)
    typical = 1e-3 * max((abs(payment.amounts).max(initial=0) for payment in payments(view)), default=0)

    miss_count = 0
    first_miss = ""
    for occasion in sorted({*stated_rows, *expected_payments}):
        stated = np.zeros(shape)
        if occasion in stated_rows:
            rows = stated_rows[occasion]
            np.add.at(stated, (item[rows], place[rows]), amount[rows])
        expected = np.zeros(shape)
        for payment in expected_payments.get(occasion, ()):
            expected[payment.items, : payment.amounts.shape[1]] += payment.amounts  # the regions are the first places
        is_right = abs(stated - expected) <= TOLERANCE * np.maximum(abs(expected), typical)
        if not first_miss and not is_right.all():
            at = tuple(np.argwhere(~is_right)[0])
            what = f"{PAYMENT_KINDS[occasion.kind]} of {view('item', 'item')[at[0]]} at {view('place', 'place')[at[1]]}"
            first_miss = f"a payment: {stated[at]:.8g} should be {expected[at]:.8g} for {what} in {occasion.year}"
        miss_count += int((~is_right).sum())
    if miss_count:
        yield first_miss if miss_count == 1 else f"{first_miss}, and {miss_count - 1} more"


def _rows_by_occasion(view: View) -> dict[_Occasion, NDArray]:
    """Return the positions of the ledger's rows for each occasion that it has."""
    columns = np.array([view(f"payment_{name}", "payment") for name in _Occasion._fields])
    order = np.lexsort(columns)
    changes = np.flatnonzero(np.diff(columns[:, order]).any(axis=0)) + 1
    return {_Occasion(*columns[:, rows[0]].tolist()): rows for rows in np.split(order, changes) if len(rows)}


def _payments_by_occasion(view: View) -> dict[_Occasion, list[Payment]]:
    """Return the audit's payments for each occasion that has some."""
    model_years = view("year", "year")
    by_occasion = defaultdict(list)
    for payment in payments(view):
        kind = PAYMENT_KINDS.index(payment.kind)
        by_occasion[_Occasion(kind, int(model_years[payment.period]), payment.year, payment.due)].append(payment)
    return by_occasion
