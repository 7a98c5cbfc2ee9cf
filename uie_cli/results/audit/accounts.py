"""The accounts other than the cost, worked out from the flows, and the check that the result states them so."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.costs import payments
from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.audit.payment import Calendar
from uie_cli.results.audit.running_costs import BILL, RatedFlow, plant_co2_terms
from uie_cli.results.reading.flows import BUYS, PLANTS, PROCESSES, owners
from uie_cli.results.reading.view import Misses, View


@dataclass(frozen=True)
class Account:
    """One account in a calendar year of each model year."""

    expected: NDArray
    """By model year, as the mean over any scenarios."""
    by_scenario: NDArray | None
    """Over (scenario, year), if there are scenarios."""
    year_weights: NDArray
    """How often each model year counts in the total: its calendar years, which for money are discounted."""
    typical: float
    """The size against which a year's figure near zero is judged."""

    @property
    def typical_total(self) -> float:
        return self.typical * self.year_weights.sum()


@check("totals", order=280, independence=Independence.FULL)
def totals(view: View) -> Misses:
    """Check each account other than cost, by year, in total and in each scenario."""
    for name, account in annual_accounts(view).items():
        stated = view(f"annual_{name}", "year")
        yield from view.equal(f"annual {name}", "year", stated, account.expected, account.typical)
        total = account.expected @ account.year_weights
        yield from view.equal(f"total {name}", "", view(name), total, account.typical_total)
        if account.by_scenario is None:
            continue
        stated = view(f"scenario_annual_{name}", "scenario year")
        yield from view.equal(
            f"annual {name} of a scenario", "scenario year", stated, account.by_scenario, account.typical
        )
        stated = view(f"scenario_{name}", "scenario")
        total = account.by_scenario @ account.year_weights
        yield from view.equal(f"{name} of a scenario", "scenario", stated, total, account.typical_total)


def annual_accounts(view: View) -> dict[str, Account]:
    """Return each account other than the cost by its name, and the revenue."""
    imported = view("imported", BUYS)
    plant_water = RatedFlow(view("technology_water", PLANTS)[owners(view)], view("output", PROCESSES))
    return {
        "co2": _of_flows(view, [RatedFlow(view("import_co2", BUYS), imported), *plant_co2_terms(view)]),
        "water": _of_flows(view, [RatedFlow(view("import_water", BUYS), imported), plant_water]),
        "primary_energy": _of_flows(view, [RatedFlow(view("import_primary_energy", BUYS), imported)]),
        "bill": _of_payments(view, BILL, sign=1, typical_price="import_price"),
        "revenue": _of_payments(view, ("sales",), sign=-1, typical_price="sale_price"),
    }


def _of_flows(view: View, terms: list[RatedFlow]) -> Account:
    """Return the account that adds up these flows times their rates."""
    in_season = np.sum([(term.rate * term.flow).sum(axis=(0, 1, 4)) for term in terms], axis=0)
    expected, by_scenario = view.yearly(in_season * view("step_hours"))
    highest_rate = max(abs(term.rate).max(initial=0) for term in terms)
    return Account(expected, by_scenario, view("year_span", "year"), view.yearly_energy * highest_rate)


def _of_payments(view: View, kinds: tuple[str, ...], sign: int, typical_price: str) -> Account:
    """Return the account of these kinds of payment, as the discounted mean over each model year's calendar years.

    `sign` is -1 for an account of income. `typical_price` names the input that sets the account's typical size.
    """
    calendar = Calendar(view)
    sizes = view.result.sizes
    expected = np.zeros(sizes["year"])
    by_scenario = np.zeros((sizes.get("scenario", 1), sizes["year"]))
    for payment in payments(view):
        if payment.kind in kinds:
            worth = sign * calendar.worth(payment.due)
            expected[payment.period] += worth * payment.amounts.sum()
            by_scenario[:, payment.period] += worth * payment.in_scenarios
    weights = calendar.weights()
    highest_price = abs(view.result.variables[typical_price].values).max(initial=0) if view.has(typical_price) else 0
    typical = view.yearly_energy * highest_price
    return Account(expected / weights, by_scenario / weights if "scenario" in sizes else None, weights, typical)
