"""A payment as the audit works it out, when it is due, and the prices that are paid on a design."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.reading.design import SLOTS, sizes_together
from uie_cli.results.reading.view import View


@dataclass(frozen=True)
class Payment:
    """What some items pay for one reason, at one time. Income is negative."""

    kind: str
    """As the ledger names it."""
    part: str
    """The kind of `costs` that it counts in, or `revenue`."""
    items: NDArray
    """Positions on `item`."""
    period: int
    """The position of the model year that it counts in."""
    year: int
    """The calendar year that it belongs to."""
    due: int
    """Years since the start, for which it is discounted."""
    amounts: NDArray
    """Over (item, place), as the mean over any scenarios."""
    in_scenarios: NDArray
    """Its total in each scenario. A case without scenarios has one."""

    def times(self, factor: float, kind: str, part: str) -> "Payment":
        """Return a multiple of this payment, under another name."""
        return replace(
            self, kind=kind, part=part, amounts=factor * self.amounts, in_scenarios=factor * self.in_scenarios
        )


class Calendar:
    """The years of a case, and when in a year money is due."""

    def __init__(self, view: View) -> None:
        self.model_years: list[int] = view("year", "year").astype(int).tolist()
        self.spans: list[int] = view("year_span", "year").astype(int).tolist()
        self.first = self.model_years[0]
        self.end = self.model_years[-1] + self.spans[-1]
        """The first calendar year after the horizon."""
        self.rate = float(view("discount_rate"))
        self.attrs = view.result.attrs

    def years_of(self, period: int) -> range:
        """Return the calendar years that the model year at this position stands for."""
        return range(self.model_years[period], self.model_years[period] + self.spans[period])

    def due(self, year: int, timing: str = "paid_at") -> int:
        """Return when a payment of a calendar year is due, in years since the start.

        `timing` names the setting of the case that applies: `paid_at` or `invested_at`.
        """
        elapsed = year - self.first
        return elapsed + 1 if self.attrs[timing] == "end" else elapsed

    def worth(self, due: int) -> float:
        """Return the present value of one unit of money that is due so many years after the start."""
        return (1 + self.rate) ** -due

    def weights(self) -> NDArray:
        """Return the present value of one unit of money in every calendar year of each model year."""
        periods = range(len(self.model_years))
        return np.array([sum(self.worth(self.due(year)) for year in self.years_of(period)) for period in periods])


def probabilities(view: View) -> NDArray:
    """Return the probability of each scenario. A case without scenarios has one."""
    return view("probability", "scenario") if view.has("probability") else np.ones(1)


def design_price(view: View, name: str, dims: str) -> NDArray:
    """Return an input, or its default, over (scenario, `dims`, within). A case without scenarios has one."""
    sizes = view.result.sizes
    longest_span = int(view("year_span", "year").max())
    further_dims = [dim for dim in ("scenario", "within") if dim in sizes]
    price = view.get(name, " ".join([dims, *further_dims]))
    if "within" not in sizes:
        price = np.broadcast_to(price[..., None], (*price.shape, longest_span))
    return np.moveaxis(price, -2, 0) if "scenario" in sizes else price[None]


def paying(view: View, price_name: str, amounts: NDArray) -> NDArray[np.bool_]:
    """Return where a fixed charge is paid on capacities or purchases, both over (asset, place, year).

    It is paid wherever there is any amount. Of a catalogue's sizes only the most expensive pays, or the largest.
    """
    pays = amounts > 0
    unit_size = view("unit_size", "asset")
    if view.has(price_name) and "scenario" in view.result[price_name].dims:
        price = (view(price_name, f"{SLOTS} scenario") * view("probability", "scenario")).sum(axis=-1)
    else:
        price = view.get(price_name, SLOTS)
    for size, other in np.argwhere(sizes_together(view)):
        if unit_size[other] > unit_size[size]:
            other_pays_first = price[other] >= price[size]
        else:
            other_pays_first = price[other] > price[size]
        pays[size] &= ~(other_pays_first & (amounts[other] > 0))
    return pays
