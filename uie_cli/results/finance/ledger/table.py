"""The ledger as columns with a row for each payment, and the calendar that dates them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.registry.results import LEDGER, PAYMENT, PAYMENT_KINDS
from uie_cli.results.reading.view import View

COLUMNS = {
    "kind": np.int8,
    "item": np.int32,
    "place": np.int32,
    "model_year": np.int16,
    "year": np.int16,
    "due": np.int16,
    "amount": np.float64,
}
"""The fields of `Ledger` in their order. The types are narrow, since a town has millions of rows."""


class Horizon:
    """The calendar years of a case. A time is the number of years since the start of the first."""

    def __init__(self, view: View) -> None:
        self.model_years = view("year", "year").astype(int)
        self.spans = view("year_span", "year").astype(int)
        """How many calendar years each model year stands for."""
        self.first = int(self.model_years[0])
        self.length = int(self.model_years[-1] + self.spans[-1]) - self.first
        self.rate = float(view("discount_rate"))
        self.period, self.within = np.nonzero(np.arange(self.spans.max()) < self.spans[:, None])
        """For each calendar year, the position of its model year and the years since that began."""
        self.years = self.model_years[self.period] + self.within
        running_delay = 1 if view.result.attrs["paid_at"] == "end" else 0
        self.running_due = self.years - self.first + running_delay
        """The time at which each calendar year's running costs fall due."""
        self.investment_delay = 1 if view.result.attrs["invested_at"] == "end" else 0
        """The years from the start of a calendar year until its investments fall due."""


@dataclass(frozen=True)
class Ledger:
    """Payments as a table. Each field is a column, which a result stores as `payment_FIELD`.

    `kind`, `item` and `place` are positions in their lists. `year` is the calendar year, and `due` the years since the
    start at which the payment is discounted. A cost has an `amount` above 0.
    Payments that agree in all columns but the amount are one row. A further column, such as the party that pays, needs
    only a field here, a type in `COLUMNS`, an entry in `LEDGER`, and its value where the rows are made.
    """

    kind: NDArray
    item: NDArray
    place: NDArray
    model_year: NDArray
    year: NDArray
    due: NDArray
    amount: NDArray

    @classmethod
    def of(cls, kind: str, **columns: Any) -> "Ledger":
        """Return payments of one kind, from arrays for the other columns that broadcast together. Zeros are dropped."""
        columns["kind"] = PAYMENT_KINDS.index(kind)
        typed = [np.asarray(columns[name], dtype) for name, dtype in COLUMNS.items()]
        payments = cls(*np.broadcast_arrays(*typed))
        return payments.where(payments.amount != 0)

    @classmethod
    def stored_in(cls, result: xr.Dataset) -> "Ledger":
        """Return the ledger that a design holds."""
        return cls(*(result.variables[f"{PAYMENT}_{name}"].values for name in COLUMNS))

    def variables(self, result: xr.Dataset) -> dict[str, xr.Variable]:
        """Return the columns as the variables of a result."""
        columns = {f"{PAYMENT}_{name}": getattr(self, name) for name in COLUMNS}
        variables = {
            name: xr.Variable(PAYMENT, columns[name], {"long_name": entry.meaning}) for name, entry in LEDGER.items()
        }
        variables["payment_amount"].attrs["units"] = result.attrs["currency_unit"]
        variables["payment_kind"].attrs["flag_meanings"] = " ".join(PAYMENT_KINDS)
        return variables

    def is_of(self, kinds: Collection[str]) -> NDArray[np.bool_]:
        """Tell for each payment whether it is of one of the kinds."""
        return np.array([kind in kinds for kind in PAYMENT_KINDS])[self.kind]

    def where(self, is_kept: NDArray[np.bool_]) -> "Ledger":
        """Return some of the payments."""
        return Ledger(*(getattr(self, name)[is_kept] for name in COLUMNS))

    def only(self, kinds: Collection[str]) -> "Ledger":
        """Return the payments of some kinds."""
        return self.where(self.is_of(kinds))

    def rebooked(self, kind: str, amount: NDArray) -> "Ledger":
        """Return payments of another kind and amount, for the same items, places and times."""
        columns = {name: getattr(self, name) for name in COLUMNS if name not in ("kind", "amount")}
        return Ledger.of(kind, amount=amount, **columns)

    def present_values(self, rate: float) -> NDArray:
        """Return what each payment is worth at the start."""
        return self.amount * (1 + rate) ** -self.due.astype(float)


def joined(parts: Iterable[Ledger]) -> Ledger:
    """Return one ledger, sorted by its columns, in which payments that differ only in their amount are added up.

    Each part holds one kind. The kinds are added up one after the other, which needs far less memory.
    """
    by_kind: dict[int, list[Ledger]] = defaultdict(list)
    for part in parts:
        if len(part.amount):
            by_kind[int(part.kind[0])].append(part)
    totals = []
    for kind in sorted(by_kind):
        totals.append(_added_up(end_to_end(by_kind.pop(kind))))
    return end_to_end(totals)


def end_to_end(parts: Sequence[Ledger]) -> Ledger:
    """Return the rows of some ledgers, one after the other."""
    columns = {}
    for name, dtype in COLUMNS.items():
        columns[name] = np.concatenate([np.zeros(0, dtype), *(getattr(part, name) for part in parts)])
    return Ledger(**columns)


def _added_up(ledger: Ledger) -> Ledger:
    """Return a ledger sorted by its columns, with one row for all that differ only in their amount, unless it is 0."""
    labels = {name: getattr(ledger, name) for name in COLUMNS if name != "amount"}
    order = np.lexsort(list(reversed(labels.values())))
    starts_group = np.zeros(len(order), dtype=bool)
    starts_group[0] = True
    for column in labels.values():
        starts_group[1:] |= np.diff(column[order]) != 0
    totals = np.add.reduceat(ledger.amount[order], np.flatnonzero(starts_group))
    rows = order[starts_group][totals != 0]
    return Ledger(amount=totals[totals != 0], **{name: column[rows] for name, column in labels.items()})
