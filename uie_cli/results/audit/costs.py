"""All payments of a design as the audit works them out, and the check of the model's costs against them."""

from weakref import WeakKeyDictionary

import numpy as np

from uie_cli.registry.accounts import COST_KINDS
from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.audit.payment import Calendar, Payment
from uie_cli.results.audit.purchases import Purchases
from uie_cli.results.audit.renovations import paid_for
from uie_cli.results.audit.running_costs import running_costs
from uie_cli.results.reading.renovations import as_purchases
from uie_cli.results.reading.view import Misses, View

_worked_out: WeakKeyDictionary[View, list[Payment]] = WeakKeyDictionary()


def payments(view: View) -> list[Payment]:
    """Return every payment of a design. They are worked out once for all checks of one audit."""
    if view not in _worked_out:
        calendar = Calendar(view)
        _worked_out[view] = [*Purchases(view, calendar).payments(), *running_costs(view, calendar)]
        if view.has("renovated"):
            _worked_out[view] += Purchases(as_purchases(view, paid_for(view)), calendar).payments()
    return _worked_out[view]


@check("costs", order=260, independence=Independence.FULL)
def costs(view: View) -> Misses:
    """Check the model's cost of each item, year, kind and scenario against the payments."""
    sizes = view.result.sizes
    calendar = Calendar(view)
    expected = np.zeros((sizes["item"], sizes["year"], len(COST_KINDS)))
    by_scenario = np.zeros((sizes.get("scenario", 1), sizes["year"]))
    for payment in payments(view):
        if payment.part != "revenue":
            worth = calendar.worth(payment.due)
            kind = COST_KINDS.index(payment.part)
            expected[payment.items, payment.period, kind] += worth * payment.amounts.sum(axis=1)
            by_scenario[:, payment.period] += worth * payment.in_scenarios
    stated_kinds = [COST_KINDS.index(kind) for kind in view("kind", "kind")]  # an earlier release had fewer kinds
    dims = "item year kind"
    stated = view("costs", dims)
    typical = abs(expected).sum() * 1e-3
    yield from view.equal("cost by item, year and kind", dims, stated, expected[..., stated_kinds], typical)
    yield from view.equal("total cost", "", view("cost"), expected.sum(), typical)
    yield from view.equal("the sum of the costs", "", stated.sum(), expected.sum(), typical)
    if "scenario" in sizes:
        stated = view("scenario_cost", "scenario")
        yield from view.equal("cost of a scenario", "scenario", stated, by_scenario.sum(axis=1), typical)
        stated = view("scenario_annual_cost", "scenario year")
        weights = calendar.weights()
        yield from view.equal(
            "annual cost of a scenario", "scenario year", stated, by_scenario / weights, typical / weights
        )
