"""Money in the single calendar years of a model year: renewals, and prices that grow."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.bills import tariff_charges
from uie_cli.results.audit.design import paying
from uie_cli.results.reading.design import SLOTS, TANKS, works
from uie_cli.results.reading.flows import BUYS
from uie_cli.results.reading.view import Misses, View


def renewal(view: View) -> Misses:
    """Check that what works through a model year in which its life ends is renewed."""
    ending, working, year = ends_inside(view), works(view), view("year", "year")
    built, renewed, standing = view("built", SLOTS), _renewed(view), view("capacity", SLOTS)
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
    for name in (str(name) for name in view.result.data_vars if str(name).endswith("_growth")):
        if "hour" not in (own := view.result[name].dims):  # typical days rescale each year's hours on their own
            others = " ".join(str(dim) for dim in own if dim not in ("year", "within"))
            mean = (view(name, f"{others} year within") * year_shares(view)).sum(axis=-1)
            yield from view.equal("the mean of a price's growth", f"{others} year", mean, 1, 1)
    if view.has("import_price_growth") or view.has("bill_limit_growth"):
        expected, each = grown(view, "import_price", BUYS, view("imported", BUYS))
        in_each = each is not None and bool(view.get("every_scenario", "", False))
        for _, amounts in tariff_charges(view):
            mean, paid = view.yearly(amounts.sum(axis=0))
            expected, each = expected + mean[:, None], None if each is None or paid is None else each + paid[..., None]
        limit = view("bill_limit", "year within") * view.get("bill_limit_growth", "year within", 1)
        limit, typical = np.where(year_shares(view) > 0, limit, np.inf), abs(view.result["import_price"].values)
        dims, typical = "scenario " * in_each + "year within", view.yearly_energy * typical.max(initial=0)
        yield from view.at_most("bill limit in a calendar year", dims, each if in_each else expected, limit, typical)


def years_within(view: View) -> NDArray:
    """Return the numbers, from 0, of the calendar years inside the longest model year."""
    return np.arange(view.result.sizes.get("within", int(view("year_span", "year").max())))


def year_shares(view: View) -> NDArray:
    """Return each calendar year's share in the present value of its model year, over (year, within)."""
    within = years_within(view)
    weight = (1 + float(view("discount_rate"))) ** -within * (within < view.each("year_span", "year", 1))
    return weight / weight.sum(axis=1, keepdims=True)


def grown(view: View, name: str, dims: str, flows: NDArray) -> tuple[NDArray, NDArray | None]:
    """Return what flows cost at a price in each (year, within): expected, and with the scenario in front."""
    paid = np.where(flows == 0, 0, view(name, dims)) * flows * view("step_hours")
    factor = view(f"{name}_growth", f"{dims} within") if view.has(f"{name}_growth") else np.ones([1] * 6)
    expected, each = view.yearly(np.einsum("trysh,tryshw->wys", paid, factor))
    return expected.T, None if each is None else each.transpose(1, 2, 0)


def by_scenario(view: View, name: str, dims: str, absent: float) -> NDArray:
    """Return an input over (scenario, `dims`, within). An axis that the result lacks has the length 1."""
    has_scenario, has_within = (dim in view.result.dims for dim in ("scenario", "within"))
    array = view.get(name, "scenario " * has_scenario + dims + " within" * has_within, absent)
    array = array if has_scenario else array[None]
    return array if has_within else array[..., None]


def ends_inside(view: View) -> NDArray:
    """Return whether a life ends inside a model year under `upfront`, over (asset, year of building, year)."""
    year, life = view("year", "year"), view.each("lifetime", "asset", 2)
    end = year[:, None] + view.each("lead_time", "asset", 2) + life * (1 + 1e-9)
    return works(view) & (end < year + view("year_span", "year")) & (view.result.attrs["capital"] == "upfront")


def _renewed(view: View) -> NDArray:
    if view.has("renewed"):
        return view("renewed", SLOTS)
    return view("built", SLOTS) * ends_inside(view).max(axis=2)[:, None]


def renewal_payments(view: View) -> Iterator[tuple[int, int, NDArray, NDArray]]:
    """Yield each renewal's asset and model year, what is paid by (scenario, within), and what comes back by scenario.

    Nothing is discounted.
    """
    year, span, within = view("year", "year"), view("year_span", "year"), years_within(view)
    life, lead, length = view("lifetime", "asset"), view("lead_time", "asset"), view("length", SLOTS)
    renewed, store_of = _renewed(view), {a: s for s, a in enumerate(view.pointer("store", "store", "asset"))}
    installed, regions = paying(view, "install_cost", renewed), view.pointer("region", "region", "place")

    def price(name: str, dims: str) -> NDArray:
        return by_scenario(view, f"renewal_{name}" if view.has(f"renewal_{name}") else name, dims, 0)

    grant, capex, install_cost = (price(name, SLOTS) for name in ("grant", "capex", "install_cost"))
    energy_capex, energy = price("energy_capex", TANKS), view("built_energy", TANKS)
    for a, v, y in np.argwhere(ends_inside(view)):
        each = capex[:, a, :, y] * renewed[a, :, v, None] + install_cost[:, a, :, y] * installed[a, :, v, None]
        each = each * length[a, :, v, None]
        if a in store_of:
            each[:, regions] += energy_capex[:, store_of[a], :, y] * energy[store_of[a], :, v, None]
        once = (each * (1 - grant[:, a, :, y])).sum(axis=1) * np.ones(len(within))
        lives = (year[y] + np.minimum(within + 1, span[y]) - year[v] - lead[a]) / life[a]
        begun = np.ceil(lives - 1e-9).clip(min=1)
        counts = np.diff(begun, prepend=1)
        comes_back = y < len(year) - 1 or view.has("salvage")
        yield a, y, once * counts, once[:, np.flatnonzero(counts)[-1]] * max(begun[-1] - lives[-1], 0) * comes_back
