"""What must hold in the single calendar years of a model year: renewals, and prices that grow."""

import numpy as np

from uie_cli.results.audit.money import payments
from uie_cli.results.audit.payment import Calendar
from uie_cli.results.audit.running_costs import BILL
from uie_cli.results.reading.design import SLOTS, ends_inside, renewed_capacity, works
from uie_cli.results.reading.view import Misses, View


def renewal(view: View) -> Misses:
    """Check that what works through a model year in which its life ends is renewed."""
    ending, working, year = ends_inside(view), works(view), view("year", "year")
    built, renewed, standing = view("built", SLOTS), renewed_capacity(view), view("capacity", SLOTS)
    yield from view.at_most("renewed is negative", SLOTS, 0, renewed)
    yield from view.at_most("renewed beyond what was built", SLOTS, renewed, built * ending.max(axis=2)[:, None])
    units = np.where(view("unit_size", SLOTS) > 0, renewed / view("unit_size", SLOTS), 0)
    yield from view.equal("part of a unit renewed", SLOTS, units - np.round(units), 0, 10)
    first = year + view.each("lead_time", "asset", 1)
    before = [(-np.inf, view("existing", SLOTS)), *((y, standing[..., [k]]) for k, y in enumerate(year[:-1]))]
    for earlier, older in before if ending.any() else ():
        counts = working & (first > earlier)[..., None]
        kept = np.einsum("apv,avy->apy", renewed, counts & ending) + np.einsum("apv,avy->apy", built, counts & ~ending)
        yield from view.at_most("works beyond its life", SLOTS, standing * (year > earlier), older + kept)


def growth(view: View) -> Misses:
    """Check that each growing price is the discounted mean of its calendar years, and the bill in each of them."""
    if "within" not in view.result.dims:
        return
    calendar = Calendar(view)
    within = view("within", "within")
    weight = (1 + calendar.rate) ** -within * (within < view.each("year_span", "year", 1))
    shares = weight / weight.sum(axis=1, keepdims=True)
    for name in (str(name) for name in view.result.data_vars if str(name).endswith("_growth")):
        varies_by = view.result.variables[name].dims
        if "hour" not in varies_by:  # a factor by the hour is held to the cost, through the payments
            others = " ".join(str(dim) for dim in varies_by if dim not in ("year", "within"))
            mean = (view(name, f"{others} year within") * shares).sum(axis=-1)
            yield from view.equal("the mean of a price's growth", f"{others} year", mean, 1, 1)

    limit = view("bill_limit", "year within") * view.get("bill_limit_growth", "year within", 1)
    limit = np.where(shares > 0, limit, np.inf)
    in_each = "scenario" in view.result.dims and bool(view.get("every_scenario", "", False))
    bills = np.zeros((view.result.sizes["scenario"], *limit.shape) if in_each else limit.shape)
    for payment in payments(view):
        if payment.kind in BILL:
            since = payment.year - calendar.model_years[payment.period]
            bills[..., payment.period, since] += payment.in_scenarios if in_each else payment.amounts.sum()
    typical = view.yearly_energy * abs(view.result["import_price"].values).max(initial=0)
    dims = "scenario year within" if in_each else "year within"
    yield from view.at_most("bill limit in a calendar year", dims, bills, limit, typical)
