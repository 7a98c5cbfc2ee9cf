"""Under `upfront`, capacity whose life ends inside a model year is bought again, as often as it takes."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.fixed_charges import add_charge
from uie_cli.model.capacity.retirement import may_retire
from uie_cli.model.core.expressions import Product, by_vintage, part, renamed
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.economics.discounting import after_credit, discount, money_weight, net_price


def renewals_before(inputs: xr.Dataset, pairs: Pairs, time: xr.DataArray) -> xr.DataArray:
    """Return how many lives of each vintage have ended before a time."""
    start = inputs["year"].rename(year="vintage") + pairs.take(inputs["lead_time"])
    lives = (time - start) / pairs.take(inputs["lifetime"])
    return (xr.apply_ufunc(np.ceil, lives - 1e-9) - 1).clip(min=0)


def ends_inside(inputs: xr.Dataset, pairs: Pairs, works: xr.DataArray) -> xr.DataArray:
    """Return whether each vintage must be renewed to last through each model year."""
    is_upfront = inputs.attrs["capital"] == "upfront"
    return works & (renewals_before(inputs, pairs, inputs["year"] + inputs["year_span"]) > 0) & is_upfront


def count_renewals(system: System, decision: str, price_name: str, ending: xr.DataArray) -> None:
    """Count the renewals of each vintage of a decision, and the unused share of the last as paid back."""
    if not ending.any():
        return
    inputs, pairs = system.inputs, system.decisions[decision].pairs
    year, span, rate = inputs["year"], inputs["year_span"], inputs["discount_rate"]
    within = xr.DataArray(np.arange(inputs.sizes.get("within", int(span.max()))), dims="within")
    before, after, all_told = (renewals_before(inputs, pairs, year + k) for k in (within, within + 1, span))
    bought = (after - before) * (ending & (within < span))
    price = net_price(inputs, pairs, price_name, "renewal_")
    paid = (bought * (1 + rate) ** -within * price).sum("within") * discount(inputs, "invested_at")

    age = year + span - year.rename(year="vintage") - pairs.take(inputs["lead_time"])
    unused = (all_told + 1 - age / pairs.take(inputs["lifetime"])).clip(0, 1)
    comes_back = (year < int(year[-1])) | (uses(inputs).salvage)
    last_price = (((bought > 0) & (after == all_told)) * price).sum("within") * after_credit(inputs, pairs)
    back = unused * last_price * comes_back * (1 + rate) ** -(year + span - int(year[0]))
    names = inputs["asset"].values[pairs.at["asset"]]
    for kind, value in (("renewal", paid), ("salvage", -back)):
        system.count("cost", kind, decision, value / money_weight(inputs), names, by_vintage=True)


def add_renewal(system: System, slots: Pairs, works: xr.DataArray) -> None:
    """Count the renewals of capacity and of installations. What may close early is renewed only as far as it stays."""
    ending = ends_inside(system.inputs, slots, works)
    closes = slots.array(may_retire(system, slots))
    count_renewals(system, "built", "capex", ending & ~closes)
    if "installed" in system.decisions:
        sites = system.decisions["installed"].pairs
        count_renewals(system, "installed", "install_cost", sites.take(ending & ~closes))
    if len(renewers := slots.subset("renewer", slots.any(ending & closes))):
        _renew_what_stays(system, renewers, renewers.take(works), renewers.take(ending))
    if ending.any():
        system.renewing = ending.any("year").rename(vintage="year")


def _renew_what_stays(system: System, renewers: Pairs, works: xr.DataArray, ending: xr.DataArray) -> None:
    """renewed[v] <= built[v], in whole units

    capacity[y] <= existing[y] + sum of kept[v], where kept is renewed if v ends inside y, and else built
    capacity[y] <= capacity[e] + sum of kept[v] that start after e, for each earlier year e
    """
    inputs = system.inputs
    is_due = ending.any("year").rename(vintage="year")
    renewed = system.add("renewed", renewers, YEAR, upper=xr.where(is_due, np.inf, 0))
    built, capacity = part(system["built"], renewers), part(system["capacity"], renewers)
    system.require("renewed", renewers, [(1, renewed), (-1, built)], "<=", 0, YEAR)

    def less_kept(counts: xr.DataArray) -> list[Product]:
        kept = [(-1 * (counts & ending), by_vintage(renewed)), (-1 * (counts & ~ending), by_vintage(built))]
        return [(1, capacity), *kept]

    year, earlier = inputs["year"], inputs["year"].rename(year="earlier")
    system.require("kept", renewers, less_kept(works), "<=", renewers.take(inputs["existing"]), YEAR)
    is_newer = year.rename(year="vintage") + renewers.take(inputs["lead_time"]) > earlier
    products = [*less_kept(works & is_newer), (-1, renamed(capacity, year="earlier"))]
    system.require("kept_since", renewers, products, "<=", 0, ("year", "earlier"), earlier < year)
    count_renewals(system, "renewed", "capex", ending)

    if len(sized := renewers.subset("sized_renewer", renewers.any(inputs["unit_size"] > 0))):
        size = sized.take(inputs["unit_size"])
        units = system.add("renewed_units", sized, YEAR, whole=True, stake=size * _mean_price(system, sized, "capex"))
        system.require("whole_renewal", sized, [(1, part(renewed, sized)), (-size, units)], "=", 0, YEAR)
    if len(sites := renewers.subset("renewed_site", renewers.any(has_install_cost(inputs)))):
        most, stake = sites.take(inputs["max_capacity"]), _mean_price(system, sites, "install_cost")
        most = most.max("year") if "year" in most.dims else most
        cost = sites.take(inputs["install_cost"])
        add_charge(system, "reinstalled", "reinstallation", sites, "renewed", most, cost, stake)
        count_renewals(system, "reinstalled", "install_cost", sites.take(ending))


def has_install_cost(inputs: xr.Dataset) -> xr.DataArray:
    return inputs.get("renewal_install_cost", inputs["install_cost"]) > 0


def _mean_price(system: System, pairs: Pairs, name: str) -> xr.DataArray:
    return system.expected(net_price(system.inputs, pairs, name))
