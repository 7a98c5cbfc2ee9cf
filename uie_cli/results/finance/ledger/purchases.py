"""What is paid for capacity: purchases and their subsidies, and then annuities, or renewals and salvage."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.finance.ledger.prices import expected_price, pays_fixed_charge
from uie_cli.results.finance.ledger.table import Horizon, Ledger
from uie_cli.results.reading.design import SLOTS, STORE_SLOTS, ends_inside, renewed_capacity, works
from uie_cli.results.reading.view import View

LIFE_NOISE = 1e-9
"""A life that ends within this share of its length from the turn of a year ends at that turn."""


def purchases(view: View, horizon: Horizon) -> Iterator[Ledger]:
    """Yield the payments for all that is built. Each price is less its grant.

    Under `upfront`, renewals and salvage follow. Under `annuity`, each purchase is borrowed and paid off in annuities.
    """
    built = view("built", SLOTS)
    # A link's prices are per length, and all other assets have the length 1.
    length_after_grant = view("length", SLOTS) * (1 - view.get("grant", SLOTS, 0))
    for_power = expected_price(view, "capex", SLOTS)[..., 0] * built
    for_energy = expected_price(view, "energy_capex", STORE_SLOTS)[..., 0] * view("built_energy", STORE_SLOTS)
    installation = expected_price(view, "install_cost", SLOTS)[..., 0] * pays_fixed_charge(view, "install_cost", built)
    parts = {
        "capital": (for_power + _of_stores(view, for_energy)) * length_after_grant,
        "installation": installation * length_after_grant,
        "subsidy": -subsidies(view),
    }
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
        age_at_end = horizon.first + horizon.length - horizon.model_years - view.each("lead_time", "asset", 1)
        unused_share = (1 - age_at_end / view.each("lifetime", "asset", 1)).clip(0, 1)
        last_period = len(horizon.model_years) - 1
        yield _salvage(view, horizon, last_period, np.einsum("apv,av->ap", net_price, unused_share))


def subsidies(view: View) -> NDArray:
    """Return the subsidy for what is built, over (asset, place, year). What replaces worn-out capacity gets none.

    The sizes of a catalogue share the cap. The size with the highest subsidy draws on it first, and then the largest.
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
        # Each place and year has its own order of the sizes.
        size_by_rank = sizes[np.argsort(-rate[sizes], axis=0, kind="stable")]
        place, year = np.indices(size_by_rank.shape[1:])
        capacity_left = added[sizes].sum(axis=0).clip(min=0)
        money_left = cap[sizes].max(axis=0)
        for size in size_by_rank:
            slot = (size, place, year)
            earned = rate[slot] * np.minimum(built[slot], capacity_left)
            paid[slot] = np.minimum(earned, np.minimum(cap[slot], money_left))
            subsidised_capacity = paid[slot] / np.where(rate[slot] > 0, rate[slot], 1)
            capacity_left = (capacity_left - subsidised_capacity).clip(min=0)
            money_left = money_left - paid[slot]
    return paid


def _worn_out(view: View) -> NDArray:
    """Return the earlier purchases that stop working as each year's purchase starts, over (asset, place, year)."""
    change_in_working = np.diff(works(view).astype(int), axis=2)
    stops = change_in_working < 0
    starts = change_in_working > 0
    # The axes are the asset, its place, an earlier vintage, a later vintage, and the year of the change.
    takes_over = np.einsum("aey,avy->aev", stops, starts)
    return np.einsum("ape,aev->apv", view("built", SLOTS), takes_over)


def _annuities(view: View, horizon: Horizon, price: NDArray, subsidy: NDArray) -> Ledger:
    """Return the annuity in each calendar year of the model years in which a purchase works.

    `price` and `subsidy` are over (asset, place, vintage). The subsidy is negative, and counts only in the first life.
    """
    lifetime = view.each("lifetime", "asset", 2)
    annuity_factor = horizon.rate / -np.expm1(-lifetime * np.log1p(horizon.rate)) if horizon.rate else 1 / lifetime
    yearly_share = (works(view) * annuity_factor)[..., horizon.period]
    end_of_life = horizon.model_years[:, None] + view.each("lead_time", "asset", 2) + lifetime
    in_first_life = (end_of_life - horizon.years).clip(0, 1)
    if horizon.rate:  # A part of a year counts by its present value, as it does in the annuity.
        in_first_life = np.expm1(-in_first_life * np.log1p(horizon.rate)) / np.expm1(-np.log1p(horizon.rate))
    asset, place = np.nonzero(price.any(axis=2) | subsidy.any(axis=2))
    amounts = np.zeros((len(asset), len(horizon.years)))
    for vintage in range(len(horizon.model_years)):
        aid = subsidy[asset, place, vintage, None] * in_first_life[asset, vintage]
        amounts += (price[asset, place, vintage, None] + aid) * yearly_share[asset, vintage]
    return Ledger.of(
        "annuity",
        item=_items(view)[asset, None],
        place=place[:, None],
        model_year=horizon.model_years[horizon.period],
        year=horizon.years,
        due=horizon.running_due,
        amount=amounts,
    )


def _renewals(view: View, horizon: Horizon) -> Iterator[Ledger]:
    """Yield the purchases that let capacity last through a model year, and the salvage of them at its end."""
    life_ends_inside = ends_inside(view)
    if not life_ends_inside.any():
        return
    renewed = renewed_capacity(view)
    quantities = {
        "capex": renewed * view("length", SLOTS),
        "install_cost": pays_fixed_charge(view, "install_cost", renewed) * view("length", SLOTS),
        "energy_capex": _of_stores(view, view("built_energy", STORE_SLOTS)),
    }
    prices = {name: _renewal_price(view, name) for name in (*quantities, "grant")}
    start_of_life = horizon.model_years + view.each("lead_time", "asset", 1)
    lifetime = view.each("lifetime", "asset", 1)

    def cost_of(shares: NDArray, period: int, within: int) -> NDArray:
        """Return the price in one calendar year of a share of each (asset, vintage), over (asset, place)."""
        price = {name: array[:, :, period, min(within, array.shape[-1] - 1)] for name, array in prices.items()}
        total = sum(price[name] * np.einsum("apv,av->ap", quantity, shares) for name, quantity in quantities.items())
        return total * (1 - price["grant"])

    for period in np.flatnonzero(life_ends_inside.any(axis=(0, 1))).tolist():
        model_year = horizon.model_years[period]
        # These two arrays are over (turn of the year, asset, vintage).
        turns = model_year + np.arange(horizon.spans[period] + 1)[:, None, None]
        lives_spent = (turns - start_of_life) / lifetime
        renewals_so_far = (np.ceil(lives_spent - LIFE_NOISE) - 1).clip(min=0) * life_ends_inside[..., period]
        renewals_in_year = np.diff(renewals_so_far, axis=0)
        unused_share = (renewals_so_far[-1] + 1 - lives_spent[-1]).clip(0, 1)
        unused_price = np.zeros(renewed.shape[:2])
        for within in np.flatnonzero(renewals_in_year.any(axis=(1, 2))).tolist():
            amounts = cost_of(renewals_in_year[within], period, within)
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
            is_last_renewal = (renewals_in_year[within] > 0) & (renewals_so_far[within + 1] == renewals_so_far[-1])
            unused_price += cost_of(unused_share * is_last_renewal, period, within)
        if period < len(horizon.model_years) - 1 or view.has("salvage"):
            yield _salvage(view, horizon, period, unused_price)


def _renewal_price(view: View, name: str) -> NDArray:
    """Return what a renewal pays of the price `name`, over (asset, place, year, within)."""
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
    """Return each asset's position among the ledger's items."""
    return view.pointer("asset", "asset", "item")
