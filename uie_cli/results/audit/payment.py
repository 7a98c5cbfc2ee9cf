"""A payment, as the audit works it out."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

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
        self.rate = float(view("discount_rate"))
        self.attrs = view.result.attrs

    def years_of(self, period: int) -> range:
        """Return the calendar years that a model year stands for."""
        return range(self.model_years[period], self.model_years[period] + self.spans[period])

    def due(self, year: int, timing: str = "paid_at") -> int:
        """Return when a payment of a calendar year is due, by the case's `paid_at` or `invested_at`."""
        return year - self.first + (self.attrs[timing] == "end")

    def worth(self, due: int) -> float:
        """Return the present value of one unit of money."""
        return (1 + self.rate) ** -due

    def weights(self) -> NDArray:
        """Return the present value of one unit of money in every calendar year of each model year."""
        periods = range(len(self.model_years))
        return np.array([sum(self.worth(self.due(year)) for year in self.years_of(period)) for period in periods])


def probabilities(view: View) -> NDArray:
    """Return the probability of each scenario. A case without scenarios has one."""
    return view("probability", "scenario") if view.has("probability") else np.ones(1)


def design_price(view: View, name: str, dims: str, absent: float = 0.0) -> NDArray:
    """Return an input over (scenario, `dims`, within). One that the case lacks is `absent`."""
    sizes = view.result.sizes
    longest = int(view("year_span", "year").max())
    further = [dim for dim in ("scenario", "within") if dim in sizes]
    price = view.get(name, " ".join([dims, *further]), absent)
    if "within" not in sizes:
        price = np.broadcast_to(price[..., None], (*price.shape, longest))
    return np.moveaxis(price, -2, 0) if "scenario" in sizes else price[None]
