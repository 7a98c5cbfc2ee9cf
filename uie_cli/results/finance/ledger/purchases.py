"""What is paid for capacity: purchases and their subsidies, and then annuities, or renewals and salvage."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.finance.ledger.prices import expected_price, pays_fixed_charge
from uie_cli.results.finance.ledger.table import Horizon, Ledger
from uie_cli.results.reading.design import SLOTS, STORE_SLOTS, ends_inside, renewed_capacity, works
from uie_cli.results.reading.view import View


def purchases(view: View, horizon: Horizon) -> Iterator[Ledger]:
    """Yield the payments for all that is built. Each price is less its grant."""
    built = view("built", SLOTS)
    to_pay = view("length", SLOTS) * (1 - view.get("grant", SLOTS, 0))
    capital = expected_price(view, "capex", SLOTS)[..., 0] * built
    capital += _of_stores(
        view, expected_price(view, "energy_capex", STORE_SLOTS)[..., 0] * view("built_energy", STORE_SLOTS)
    )
    installation = expected_price(view, "install_cost", SLOTS)[..., 0] * pays_fixed_charge(view, "install_cost", built)
    parts = {"capital": capital * to_pay, "installation": installation * to_pay, "subsidy": -subsidies(view)}
    net_price = parts["capital"] + parts["installation"] + parts["subsidy"]

    is_upfront = view.result.attrs["capital"] == "upfront"
    if not is_upfront:
        parts["borrowed"] = -net_price
    for kind, amounts in parts.items():
        asset, place, vintage = np.nonzero(amounts)
        year = horizon.model_years[vintage]
        yield Ledger.of(
            kind,
            item=_items(view)[asset],
            place=place,
            model_year=year,
            year=year,
            due=year - horizon.first + horizon.investment_delay,
            amount=amounts[asset, place, vintage],
        )
    if not is_upfront:
        yield _annuities(view, horizon, parts["capital"] + parts["installation"], parts["subsidy"])
        return
    yield from _renewals(view, horizon)
    if view.has("salvage"):
        age = horizon.first + horizon.length - horizon.model_years - view.each("lead_time", "asset", 1)
        unused = (1 - age / view.each("lifetime", "asset", 1)).clip(0, 1)
        yield _salvage(view, horizon, len(horizon.model_years) - 1, np.einsum("apv,av->ap", net_price, unused))


def subsidies(view: View) -> NDArray:
    """Return the subsidy for what is built, over (asset, place, year).

    The sizes of a catalogue share the cap, and that with the highest subsidy draws on it first.
    """
    built = view("built", SLOTS)
    paid = np.zeros(built.shape)
    if not view.has("subsidy"):
        return paid
    rate = view("subsidy", SLOTS) * view("length", SLOTS)
    cap = view.get("max_subsidy", SLOTS, np.inf)
    added = built - _worn_out(view)
    catalogue = view.get("catalogue", "asset", "")
    names = np.where(catalogue != "", catalogue, view("asset", "asset"))
    for name in dict.fromkeys(names[rate.any(axis=(1, 2))]):
        sizes = np.flatnonzero(names == name)
        sizes = sizes[np.argsort(-view("unit_size", "asset")[sizes])]
        order = sizes[np.argsort(-rate[sizes], axis=0, kind="stable")]
        place, year = np.indices(order.shape[1:])
        capacity_left = added[sizes].sum(axis=0).clip(min=0)
        money_left = cap[sizes].max(axis=0)
        for size in order:
            at = (size, place, year)
            paid[at] = np.minimum(rate[at] * np.minimum(built[at], capacity_left), np.minimum(cap[at], money_left))
            capacity_left = (capacity_left - paid[at] / np.where(rate[at] > 0, rate[at], 1)).clip(min=0)
            money_left = money_left - paid[at]
    return paid


def _worn_out(view: View) -> NDArray:
    """Return the earlier purchases that stop working as each year's purchase starts."""
    change = np.diff(works(view).astype(int), axis=2)
    takes_over = np.einsum("aey,avy->aev", change < 0, change > 0)
    return np.einsum("ape,aev->apv", view("built", SLOTS), takes_over)


def _annuities(view: View, horizon: Horizon, price: NDArray, subsidy: NDArray) -> Ledger:
    """Return the annuity in each calendar year of the model years in which a purchase works.

    The subsidy, which is negative, lowers it only during the first life.
    """
    lifetime = view.each("lifetime", "asset", 2)
    share = horizon.rate / -np.expm1(-lifetime * np.log1p(horizon.rate)) if horizon.rate else 1 / lifetime
    yearly = (works(view) * share)[..., horizon.period]
    end = horizon.model_years[:, None] + view.each("lead_time", "asset", 2) + lifetime
    in_first_life = (end - horizon.years).clip(0, 1)
    if horizon.rate:  # a part of a year counts by its present value, as it does in the annuity
        in_first_life = np.expm1(-in_first_life * np.log1p(horizon.rate)) / np.expm1(-np.log1p(horizon.rate))
    asset, place = np.nonzero(price.any(axis=2) | subsidy.any(axis=2))
    amounts = np.zeros((len(asset), len(horizon.years)))
    for vintage in range(len(horizon.model_years)):
        aid = subsidy[asset, place, vintage, None] * in_first_life[asset, vintage]
        amounts += (price[asset, place, vintage, None] + aid) * yearly[asset, vintage]
    return Ledger.of(
        "annuity",
        item=_items(view)[asset, None],
        place=place[:, None],
        model_year=horizon.model_years[horizon.period],
        year=horizon.years,
        due=horizon.years - horizon.first + horizon.running_delay,
        amount=amounts,
    )


def _renewals(view: View, horizon: Horizon) -> Iterator[Ledger]:
    """Yield the purchases that let capacity last through a model year, and what is left of them at its end."""
    ending = ends_inside(view)
    if not ending.any():
        return
    renewed = renewed_capacity(view)
    bought = {
        "capex": renewed * view("length", SLOTS),
        "install_cost": pays_fixed_charge(view, "install_cost", renewed) * view("length", SLOTS),
        "energy_capex": _of_stores(view, view("built_energy", STORE_SLOTS)),
    }
    prices = {name: _renewal_price(view, name) for name in (*bought, "grant")}
    start = horizon.model_years + view.each("lead_time", "asset", 1)
    lifetime = view.each("lifetime", "asset", 1)

    def cost_of(shares: NDArray, period: int, within: int) -> NDArray:
        """Return the price in one calendar year of a share of each (asset, vintage), over (asset, place)."""
        price = {name: array[:, :, period, min(within, array.shape[-1] - 1)] for name, array in prices.items()}
        total = sum(price[name] * np.einsum("apv,av->ap", amounts, shares) for name, amounts in bought.items())
        return total * (1 - price["grant"])

    for period in np.flatnonzero(ending.any(axis=(0, 1))).tolist():
        model_year, span = horizon.model_years[period], horizon.spans[period]
        lives = (model_year + np.arange(span + 1)[:, None, None] - start) / lifetime
        renewals_so_far = (np.ceil(lives - 1e-9) - 1).clip(min=0) * ending[..., period]
        counts = np.diff(renewals_so_far, axis=0)
        unused = (renewals_so_far[-1] + 1 - lives[-1]).clip(0, 1)
        left = np.zeros(renewed.shape[:2])
        for within in np.flatnonzero(counts.any(axis=(1, 2))).tolist():
            amounts = cost_of(counts[within], period, within)
            asset, place = np.nonzero(amounts)
            yield Ledger.of(
                "renewal",
                item=_items(view)[asset],
                place=place,
                model_year=model_year,
                year=model_year + within,
                due=model_year + within - horizon.first + horizon.investment_delay,
                amount=amounts[asset, place],
            )
            is_last = (counts[within] > 0) & (renewals_so_far[within + 1] == renewals_so_far[-1])
            left += cost_of(unused * is_last, period, within)
        if period < len(horizon.model_years) - 1 or view.has("salvage"):
            yield _salvage(view, horizon, period, left)


def _renewal_price(view: View, name: str) -> NDArray:
    """Return a price of building over (asset, place, year, within)."""
    source = f"renewal_{name}" if view.has(f"renewal_{name}") else name
    if name == "energy_capex":
        return _of_stores(view, expected_price(view, source, STORE_SLOTS))
    return expected_price(view, source, SLOTS)


def _salvage(view: View, horizon: Horizon, period: int, unused_price: NDArray) -> Ledger:
    """Return what comes back as a model year ends: of the unused price by (asset, place), all but the tax credit."""
    amounts = unused_price * (1 - view.get("tax_credit", "asset", 0))[:, None]
    asset, place = np.nonzero(amounts)
    end = horizon.model_years[period] + horizon.spans[period]
    return Ledger.of(
        "salvage",
        item=_items(view)[asset],
        place=place,
        model_year=horizon.model_years[period],
        year=end - 1,
        due=end - horizon.first,
        amount=-amounts[asset, place],
    )


def _of_stores(view: View, amounts: NDArray) -> NDArray:
    """Lay amounts over (store, region, ..) out over (asset, place, ..). The regions are the first places."""
    sizes = view.result.sizes
    spread = np.zeros((sizes["asset"], sizes["place"], *amounts.shape[2:]))
    spread[view.pointer("store", "store", "asset"), : sizes["region"]] = amounts
    return spread


def _items(view: View) -> NDArray[np.intp]:
    return view.pointer("asset", "asset", "item")
