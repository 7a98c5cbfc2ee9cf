"""Under `capital: upfront`, capacity whose life ends inside a model year is bought again, as often as it takes."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.fixed_charges import add_fixed_charge, declare_charge
from uie_cli.model.capacity.slots import first_working_year, may_retire
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Product, by_vintage, for_subset, renamed
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.economics.discounting import discount_factor, money_weight, net_price, share_after_credit
from uie_cli.registry import get_or

RENEWED = declare("renewed", Role.DESIGN, "No more of a vintage is renewed than was built.")
KEPT = declare("kept", Role.DESIGN, "Capacity is at most what exists, what lasts and what is renewed.")
KEPT_SINCE = declare("kept_since", Role.DESIGN, "Capacity rises only by newer vintages that last or are renewed.")
WHOLE_RENEWAL = declare("whole_renewal", Role.DESIGN, "An asset with a unit_size is renewed in whole units.")
REINSTALLATION = declare_charge(
    "reinstallation", "A renewal pays the install_cost again.", switch="reinstalled", amount="renewed"
)

ROUNDING = 1e-9
"""A life that ends within this share of a lifetime before some time counts as lasting until then."""


def add_renewal(system: System, slots: Pairs, works: xr.DataArray) -> None:
    """Count the renewals of capacity and of installations. What may close early is renewed only as far as it stays.

    `works` says, by slot, vintage and year, whether the vintage works at the start of that model year.
    """
    ends_inside = life_ends_inside(system.inputs, slots, works)
    may_close = slots.array(may_retire(system.inputs, slots))
    always_renewed = ends_inside & ~may_close
    count_renewals(system, "built", "capex", always_renewed)
    if "installed" in system.decisions:
        count_renewals(system, "installed", "install_cost", system.pairs_of("installed").take(always_renewed))
    renewers = slots.subset("renewer", slots.any(ends_inside & may_close))
    if len(renewers):
        _renew_what_stays(system, renewers, renewers.take(works), renewers.take(ends_inside))
        _renew_in_whole_units(system, renewers)
        _add_reinstallation(system, renewers, renewers.take(ends_inside))
    if ends_inside.any():
        system.needs_renewal = ends_inside.any("year").rename(vintage="year")


def life_ends_inside(inputs: xr.Dataset, pairs: Pairs, works: xr.DataArray) -> xr.DataArray:
    """Return whether each vintage that `works` in a model year must be renewed to last through it."""
    is_upfront = inputs.attrs["capital"] == "upfront"
    end_of_year = inputs["year"] + inputs["year_span"]
    return works & (_renewals_before(inputs, pairs, end_of_year) > 0) & is_upfront


def _renewals_before(inputs: xr.Dataset, pairs: Pairs, time: xr.DataArray) -> xr.DataArray:
    """Return how many lives of each vintage have ended before a time, which is given in calendar years."""
    lives = (time - first_working_year(inputs, pairs)) / pairs.take(inputs["lifetime"])
    return (xr.apply_ufunc(np.ceil, lives - ROUNDING) - 1).clip(min=0)


def count_renewals(system: System, decision: str, price_name: str, is_renewed: xr.DataArray) -> None:
    """Count the renewals of each vintage of a decision, and the unused share of the last one as paid back.

    Args:
        system: The model so far.
        decision: The variable that is bought again, by year of building.
        price_name: The input that has its price.
        is_renewed: By pair, vintage and year, whether the vintage is renewed inside that model year.
    """
    if not is_renewed.any():
        return
    inputs = system.inputs
    pairs = system.pairs_of(decision)
    year = inputs["year"]
    span = inputs["year_span"]
    interest = 1 + inputs["discount_rate"]

    # `within` counts the calendar years of a model year.
    within = xr.DataArray(np.arange(inputs.sizes.get("within", int(span.max()))), dims="within")
    renewals_so_far = _renewals_before(inputs, pairs, year + within + 1)
    purchases = renewals_so_far - _renewals_before(inputs, pairs, year + within)
    purchases = purchases * (is_renewed & (within < span))
    price = net_price(inputs, pairs, price_name, for_renewal=True)
    paid = (purchases * interest**-within * price).sum("within") * discount_factor(inputs, "invested_at")

    all_renewals = _renewals_before(inputs, pairs, year + span)
    age_at_end = year + span - first_working_year(inputs, pairs)
    unused_share = (all_renewals + 1 - age_at_end / pairs.take(inputs["lifetime"])).clip(0, 1)
    is_last_purchase = (purchases > 0) & (renewals_so_far == all_renewals)
    last_price = (is_last_purchase * price).sum("within") * share_after_credit(inputs, pairs)
    is_paid_back = (year < int(year[-1])) | uses(inputs).salvage
    paid_back = unused_share * last_price * is_paid_back * interest ** -(year + span - int(year[0]))

    assets = inputs["asset"].values[pairs.at["asset"]]
    system.add_to_account("cost", "renewal", decision, paid / money_weight(inputs), assets, by_vintage=True)
    system.add_to_account("cost", "salvage", decision, -paid_back / money_weight(inputs), assets, by_vintage=True)


def _renew_what_stays(system: System, renewers: Pairs, works: xr.DataArray, ends_inside: xr.DataArray) -> None:
    """Let an asset that may close renew only a part of each vintage, and have no more capacity than it keeps.

    renewed[v] <= built[v]
    capacity[y] <= existing[y] + sum over v of kept[v]
    capacity[y] <= capacity[e] + sum of kept[v] over the v that start after e

    v is a vintage that works in the model year y, and e is any earlier year. kept[v] is renewed[v] if the life of v
    ends inside y, and else built[v]. `works` and `ends_inside` are by pair, vintage and year.
    """
    inputs = system.inputs
    is_ever_due = ends_inside.any("year").rename(vintage="year")
    renewed = system.add_variable("renewed", renewers, YEAR, upper=xr.where(is_ever_due, np.inf, 0))
    built = for_subset(system["built"], renewers)
    capacity = for_subset(system["capacity"], renewers)
    system.require(RENEWED, renewers, [(1, renewed), (-1, built)], "<=", dims=YEAR)

    def capacity_less_kept(is_counted: xr.DataArray) -> list[Product]:
        return [
            (1, capacity),
            (-1 * (is_counted & ends_inside), by_vintage(renewed)),
            (-1 * (is_counted & ~ends_inside), by_vintage(built)),
        ]

    system.require(KEPT, renewers, capacity_less_kept(works), "<=", renewers.take(inputs["existing"]), dims=YEAR)

    earlier = inputs["year"].rename(year="earlier")
    starts_later = first_working_year(inputs, renewers) > earlier
    terms = [
        *capacity_less_kept(works & starts_later),
        (-1, renamed(capacity, year="earlier")),
    ]
    system.require(KEPT_SINCE, renewers, terms, "<=", dims=("year", "earlier"), where=earlier < inputs["year"])
    count_renewals(system, "renewed", "capex", ends_inside)


def _renew_in_whole_units(system: System, renewers: Pairs) -> None:
    """Have an asset with a unit size renew a whole number of units.

    renewed = unit_size * renewed_units
    """
    inputs = system.inputs
    sized = renewers.subset("sized_renewer", renewers.any(inputs["unit_size"] > 0))
    if not len(sized):
        return
    unit_size = sized.take(inputs["unit_size"])
    unit_price = unit_size * system.expected(net_price(inputs, sized, "capex"))
    renewed_units = system.add_variable("renewed_units", sized, YEAR, integer=True, priority=unit_price)
    terms = [
        (1, for_subset(system["renewed"], sized)),
        (-unit_size, renewed_units),
    ]
    system.require(WHOLE_RENEWAL, sized, terms, "=", dims=YEAR)


def _add_reinstallation(system: System, renewers: Pairs, ends_inside: xr.DataArray) -> None:
    """Charge the installation again where any of a vintage is renewed. `ends_inside` is by pair, vintage and year."""
    inputs = system.inputs
    sites = renewers.subset("renewed_site", renewers.any(has_install_cost(inputs)))
    if not len(sites):
        return
    most = sites.take(inputs["max_capacity"])
    if "year" in most.dims:
        most = most.max("year")
    priority = system.expected(net_price(inputs, sites, "install_cost"))
    cost = sites.take(inputs["install_cost"])
    add_fixed_charge(system, REINSTALLATION, sites, most=most, cost=cost, priority=priority)
    count_renewals(system, REINSTALLATION.switch, "install_cost", sites.take(ends_inside))


def has_install_cost(inputs: xr.Dataset) -> xr.DataArray:
    """Return where and when an asset has an installation cost, be it only in a year in which it is renewed."""
    return get_or(inputs, "renewal_install_cost", inputs["install_cost"]) > 0
