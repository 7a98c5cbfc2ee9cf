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
    """The calendar years of a case. Times are whole years since the start of the first."""

    def __init__(self, view: View) -> None:
        self.model_years = view("year", "year").astype(int)
        self.spans = view("year_span", "year").astype(int)
        self.first = int(self.model_years[0])
        self.length = int(self.model_years[-1] + self.spans[-1]) - self.first
        self.rate = float(view("discount_rate"))
        # For each calendar year: the position of its model year, and the years since that began.
        self.period, self.within = np.nonzero(np.arange(self.spans.max()) < self.spans[:, None])
        self.years = self.model_years[self.period] + self.within
        self.running_delay = int(view.result.attrs["paid_at"] == "end")
        self.investment_delay = int(view.result.attrs["invested_at"] == "end")


@dataclass(frozen=True)
class Ledger:
    """Each field is a column, which `LEDGER` in the layout describes as `payment_FIELD`.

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
        """Return payments of one kind, from arrays that broadcast together. Those of 0 are left out."""
        columns["kind"] = PAYMENT_KINDS.index(kind)
        arrays = np.broadcast_arrays(*(np.asarray(columns[name], dtype) for name, dtype in COLUMNS.items()))
        is_paid = arrays[-1] != 0
        return cls(*(array[is_paid] for array in arrays))

    @classmethod
    def stored_in(cls, result: xr.Dataset) -> "Ledger":
        """Return the ledger that a design holds."""
        return cls(*(result.variables[f"{PAYMENT}_{name}"].values for name in COLUMNS))

    def variables(self, result: xr.Dataset) -> dict[str, xr.Variable]:
        """Return the columns as the variables of a result."""
        variables = {
            name: xr.Variable(PAYMENT, getattr(self, name.removeprefix(f"{PAYMENT}_")), {"long_name": entry.meaning})
            for name, entry in LEDGER.items()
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
    return end_to_end([_added_up(end_to_end(by_kind.pop(kind))) for kind in sorted(by_kind)])


def end_to_end(parts: Sequence[Ledger]) -> Ledger:
    """Return the rows of some ledgers, one after the other."""
    columns = ([np.zeros(0, dtype), *(getattr(part, name) for part in parts)] for name, dtype in COLUMNS.items())
    return Ledger(*map(np.concatenate, columns))


def _added_up(ledger: Ledger) -> Ledger:
    *labels, amount = (getattr(ledger, name) for name in COLUMNS)
    order = np.lexsort(labels[::-1])
    is_new = np.zeros(len(order), dtype=bool)
    is_new[0] = True
    for column in labels:
        is_new[1:] |= np.diff(column[order]) != 0
    total = np.add.reduceat(amount[order], np.flatnonzero(is_new))
    rows = order[is_new][total != 0]
    return Ledger(*[*(column[rows] for column in labels), total[total != 0]])
