"""Renovations: which one each region has in each model year, when it is paid for, and how many may be made."""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.derived.renovations import as_assets, at_least_as_deep, purchases_of, stands_at_end_of_life
from uie_cli.case.features import uses
from uie_cli.model.capacity.renewal import count_renewals, life_ends_inside
from uie_cli.model.capacity.slots import in_life
from uie_cli.model.capacity.vintages import count_purchases
from uie_cli.model.core.constraints import Blame, Role, declare
from uie_cli.model.core.expressions import ABSENT, Product, by_vintage, renamed, sum_by
from uie_cli.model.core.pairs import NOWHERE, Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.economics.discounting import capital_rate, money_weight, net_price

ONE_RENOVATION = declare("one_renovation", Role.DESIGN, "A region has at most one renovation of a carrier at a time.")
STAYS_RENOVATED = declare("stays_renovated", Role.DESIGN, "A region keeps its renovation, or gets one that saves more.")
RENOVATION_PAID = declare("renovation_paid", Role.PAYMENT, "A renovation stands only within the life of a purchase.")
RENOVATION_PAID_ONCE = declare("renovation_paid_once", Role.PAYMENT, "It is not bought again while a purchase lasts.")
RENOVATION_MADE = declare("renovation_made", Role.PAYMENT, "It is bought only in a model year in which it stands.")
RENOVATION_RENEWED = declare(
    "renovation_renewed", Role.PAYMENT, "One whose life ends inside a model year is renewed if it still stands."
)
RENOVATION_BEGUN = declare("renovation_begun", Role.DESIGN, "A renovation is made in the first year that it stands.")
MAX_RENOVATIONS = declare(
    "max_renovations",
    Role.DESIGN,
    "No more regions get a renovation in a model year than the renovation_rate allows.",
    Blame("limits.renovation_rate", is_tried_alone=True),
)


def add_renovations(system: System) -> None:
    """Add `renovated`, which is 0 or 1 for each renovation, region and year. `model/demand.py` has what it saves."""
    inputs = system.inputs
    if not uses(inputs).renovations:
        return
    offers = Pairs.where("offer", inputs["renovation_saves"].transpose("renovation", "region") > 0)
    if len(offers):
        carriers = system.positions("carrier", inputs["renovation_carrier"])
        offers = offers.with_positions(carrier=carriers[offers.at["renovation"]])
        _add_decisions(system, offers)
        _keep_one(system, offers)
    if uses(inputs).renovation_rate:
        _limit_rate(system, offers)


def _add_decisions(system: System, offers: Pairs) -> None:
    """Add `renovated`, and `renovation_bought`, which is paid as the installation of an asset is.

    renovated[y] <= sum of bought[v] over the v that last into y <= 1
    bought[y] <= renovated[y]

    These rows leave one value to each purchase, which so needs to be no integer.
    """
    terms_of_purchase = as_assets(system.inputs)
    purchases = offers.with_positions(asset=offers.at["renovation"], place=offers.at["region"])
    price = net_price(terms_of_purchase, purchases, "install_cost")
    lasts = in_life(terms_of_purchase, purchases)
    paid = capital_rate(terms_of_purchase, purchases.take(terms_of_purchase["lifetime"]), lasts)
    priority = system.expected(price) * (paid * money_weight(system.inputs)).sum("year").max("vintage")
    renovated = system.add_variable("renovated", offers, YEAR, upper=1, integer=True, priority=priority)
    bought = system.add_variable("renovation_bought", purchases, YEAR, upper=1, is_power=False)

    lasting: Product = (1 * lasts, by_vintage(bought))
    system.require(RENOVATION_PAID, offers, [lasting, (-1, renovated)], ">=", dims=YEAR)
    system.require(RENOVATION_PAID_ONCE, offers, [lasting], "<=", 1, dims=YEAR)
    system.require(RENOVATION_MADE, offers, [(1, bought), (-1, renovated)], "<=", dims=YEAR)

    # This system shares its decisions and its accounts with the model's own.
    buyer = replace(system, inputs=terms_of_purchase)
    count_purchases(buyer, "installation", "renovation_bought", price, lasts)
    ends_inside = life_ends_inside(terms_of_purchase, purchases, lasts)
    if ends_inside.any():
        _add_renewals(buyer, purchases, ends_inside)


def _add_renewals(buyer: System, purchases: Pairs, ends_inside: xr.DataArray) -> None:
    """Pay again for a purchase whose life ends inside a model year, unless a deeper renovation has taken its place.

    renewed[v] = bought[v] * renovated[y], in the usual three rows

    `ends_inside` tells by pair, vintage v and year y whether the life ends inside that year.
    """
    renewed = buyer.add_variable("renovation_renewed", purchases, YEAR, upper=1, is_power=False)
    ends_by_purchase = ends_inside.rename(year="ending").rename(vintage="year")
    bought: Product = (-1, buyer["renovation_bought"])
    stands: Product = (-1 * ends_by_purchase, renamed(buyer["renovated"], year="ending"))
    buyer.require(RENOVATION_RENEWED, purchases, [(1, renewed), bought, stands], ">=", -1, dims=YEAR)
    for name, factor in (("renewed_if_bought", bought), ("renewed_if_standing", stands)):
        buyer.require(RENOVATION_RENEWED, purchases, [(1, renewed), factor], "<=", dims=YEAR, name=name)
    count_renewals(buyer, "renovation_renewed", "install_cost", ends_inside)


def _keep_one(system: System, offers: Pairs) -> None:
    """Let a region have one renovation of a carrier at a time, and never go back.

    sum over the carrier's renovations of renovated <= 1
    sum of renovated[y-1] <= sum of renovated[y], both over a renovation and those that save more
    """
    inputs = system.inputs
    renovated = system["renovated"]
    has_offer = xr.DataArray(False, system.coords("carrier", "region"))
    has_offer.values[offers.at["carrier"], offers.at["region"]] = True
    demands = Pairs.where("renovated_demand", has_offer)
    standing = sum_by(1, renovated, demands.positions_of(offers), demands)
    system.require(ONE_RENOVATION, demands, [standing], "<=", 1, dims=YEAR)

    region = offers.at["region"]
    others = offers.find(renovation=np.arange(inputs.sizes["renovation"]), region=region[:, None])
    counts = at_least_as_deep(inputs)[offers.at["renovation"], :, region] & (others != NOWHERE)
    as_deep = xr.Variable((offers.dim, "other", "year"), np.where(counts[..., None], renovated.values[others], ABSENT))
    terms = [
        (1, as_deep.roll(year=1)),
        (-1, as_deep),
    ]
    system.require(STAYS_RENOVATED, offers, terms, "<=", dims=YEAR, where=inputs["year"] > inputs["year"][0])


def _limit_rate(system: System, offers: Pairs) -> None:
    """Limit how many renovations are made in each model year. One that is only paid for again does not count.

    renovated[y] - renovated[y-1] <= begun[y]
    sum of begun <= max_renovations

    The row is there without any offer too, since the houses of a town's compact form add to it.
    """
    inputs = system.inputs
    terms = [system.nothing]
    if len(offers):
        renovated = system["renovated"]
        begun = system.add_variable("renovation_begun", offers, YEAR, upper=1, is_power=False)
        rise = [(1, renovated), (-1 * (inputs["year"] > int(inputs["year"][0])), renovated.roll(year=1))]
        system.require(RENOVATION_BEGUN, offers, [*rise, (-1, begun)], "<=", dims=YEAR)
        terms.append((1, begun))
    most = inputs["max_renovations"]
    system.require(MAX_RENOVATIONS, None, terms, "<=", most, dims=YEAR, where=most < np.inf)


def payments_for(system: System, renovated: xr.DataArray) -> dict[str, xr.DataArray]:
    """Return the values of the variables that are paid on, without rounding noise, from those of `renovated`."""
    offers = system.pairs_of("renovated")
    stands = offers.spread(renovated).values
    bought = purchases_of(system.inputs, stands)
    paid = {"renovation_bought": bought, "renovation_renewed": bought * stands_at_end_of_life(system.inputs, stands)}
    at = (offers.at["renovation"], offers.at["region"])
    return {name: renovated.copy(data=amounts[at]) for name, amounts in paid.items() if name in system.decisions}
