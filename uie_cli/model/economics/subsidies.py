"""Subsidies on new capacity. All sizes of a catalogue in a place draw on one subsidy, here called a scheme."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.derived.choices import assumed_limit
from uie_cli.case.features import uses
from uie_cli.model.capacity.vintages import count_purchases, in_life
from uie_cli.model.core.expressions import bare, part, renamed, total_by
from uie_cli.model.core.pairs import Pairs, Positions
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.economics.discounting import annuity


def add_subsidies(system: System) -> None:
    """subsidised <= built, and subsidy subsidised <= max_subsidy, in each place and year"""
    inputs = system.inputs
    if not uses(inputs).subsidies or "built" not in system.decisions:
        return
    slots = system.decisions["built"].pairs
    scheme_of = _schemes(inputs, slots)[1]
    has_subsidy = slots.any((inputs["subsidy"] > 0) & inputs["buildable"])
    aided = slots.subset("aided", np.isin(scheme_of, scheme_of[has_subsidy]))
    if not len(aided):
        return
    rate, cap = _rates_and_caps(inputs, aided)
    most = np.where(rate > 0, cap / np.where(rate > 0, rate, 1), 0)
    subsidised = system.add("subsidised", aided, YEAR, upper=xr.Variable((aided.dim, "year"), most))
    system.require("subsidised", aided, [(1, subsidised), (-1, part(system["built"], aided))], "<=", 0, YEAR)
    _share_the_cap(system, aided)
    _leave_out_replacements(system, aided)
    price = xr.DataArray(-rate, dims=(aided.dim, "year"))
    count_purchases(system, "capital", "subsidised", price, _first_life(inputs, aided))


def _first_life(inputs: xr.Dataset, aided: Pairs) -> xr.DataArray:
    """Return the share of each model year's present value that lies within the life of each vintage.

    An annuity runs on to the end of a model year, and so pays for renewals. Those get no subsidy.
    """
    works, span, rate = in_life(inputs, aided), inputs["year_span"], float(inputs["discount_rate"])
    end = inputs["year"].rename(year="vintage") + aided.take(inputs["lead_time"] + inputs["lifetime"])
    years_left = (end - inputs["year"]).clip(max=span).where(works, span)
    return works * annuity(rate, span) / annuity(rate, years_left)


def _share_the_cap(system: System, aided: Pairs) -> None:
    """sum over the sizes of subsidy subsidised <= max_subsidy"""
    schemes, scheme_of = _schemes(system.inputs, aided)
    rate, cap = _rates_and_caps(system.inputs, aided)
    most = _largest(cap, scheme_of)
    is_shared = (np.bincount(scheme_of) > 1)[:, None] & np.isfinite(most)
    dims = (schemes.dim, "year")
    paid = total_by(xr.Variable((aided.dim, "year"), rate), system["subsidised"], scheme_of, schemes)
    system.require(
        "subsidy_cap", schemes, [paid], "<=", xr.Variable(dims, most), YEAR, xr.DataArray(is_shared, dims=dims)
    )


def _leave_out_replacements(system: System, aided: Pairs) -> None:
    """subsidised <= max(built - worn out, 0), each summed over the sizes. The switch `expands` picks the larger.

    A purchase that takes over from worn-out capacity is a renewal, whether or not a model year begins with it.
    """
    inputs = system.inputs
    takes_over = _takes_over(inputs, aided)
    schemes, scheme_of = _schemes(inputs, aided)
    rate = _rates_and_caps(inputs, aided)[0]
    is_due = _largest(takes_over.any(axis=1) & (rate > 0), scheme_of) > 0
    if not is_due.any():
        return
    limit = _by_year(inputs, aided, inputs["max_capacity"].where(np.isfinite, assumed_limit(inputs))).max(axis=1)
    most = schemes.array(np.bincount(scheme_of, limit))
    mask = xr.DataArray(is_due, dims=(schemes.dim, "year"))
    stake = most * schemes.array(_largest(rate, scheme_of).max(axis=1))
    expands = system.add("expands", schemes, YEAR, upper=1 * mask, whole=True, stake=stake)

    built = part(system["built"], aided)
    worn_share = xr.Variable((aided.dim, "earlier", "year"), 1.0 * takes_over)
    subsidised = total_by(1, system["subsidised"], scheme_of, schemes)
    beyond_the_added = [
        subsidised,
        total_by(-1, built, scheme_of, schemes),
        total_by(worn_share, renamed(built, year="earlier"), scheme_of, schemes),
        (most, expands),
    ]
    system.require("subsidised_addition", schemes, beyond_the_added, "<=", most, YEAR, mask)
    system.require("subsidised_expansion", schemes, [subsidised, (-most, expands)], "<=", 0, YEAR, mask)
    # An assumed limit must hold for the purchase too. Then it is seen to bind, and is raised.
    bought = total_by(1, built, scheme_of, schemes)
    system.require("subsidised_purchase", schemes, [bought], "<=", most, YEAR, mask.any("year"))


def settled_subsidies(system: System, values: dict[str, xr.DataArray]) -> xr.DataArray:
    """Return all the capacity that can be subsidised. Of a catalogue, the size with the highest subsidy goes first."""
    inputs, aided = system.inputs, system.decisions["subsidised"].pairs
    scheme_of = _schemes(inputs, aided)[1]
    rate, cap = _rates_and_caps(inputs, aided)
    built = aided.take(values["built"]).values
    money_left = _largest(cap, scheme_of)
    added_left = np.zeros(money_left.shape)
    np.add.at(added_left, scheme_of, built - np.einsum("pe,pey->py", built, _takes_over(inputs, aided)))

    subsidised = np.zeros(built.shape)
    size = aided.take(inputs["unit_size"]).values
    for year in range(built.shape[1]):
        order = np.lexsort((-size, -rate[:, year], scheme_of))
        rank = np.arange(len(order)) - np.searchsorted(scheme_of[order], scheme_of[order])
        for turn in range(rank.max() + 1):
            pair = order[(rank == turn) & (rate[order, year] > 0)]
            scheme = scheme_of[pair]
            affordable = np.minimum(cap[pair, year], money_left[scheme, year]) / rate[pair, year]
            amount = np.minimum.reduce([built[pair, year], added_left[scheme, year], affordable]).clip(min=0)
            subsidised[pair, year] = amount
            added_left[scheme, year] -= amount
            money_left[scheme, year] -= amount * rate[pair, year]
    return values["subsidised"].copy(data=subsidised)


def _schemes(inputs: xr.Dataset, pairs: Pairs) -> tuple[Pairs, Positions]:
    """Return the schemes, and that of each pair."""
    names = inputs["asset"].values
    if uses(inputs).catalogues:
        names = np.where(inputs["catalogue"].values != "", inputs["catalogue"].values, names)
    asset = np.unique(names, return_inverse=True)[1][pairs.at["asset"]]
    schemes, scheme_of = np.unique(asset * inputs.sizes["place"] + pairs.at["place"], return_inverse=True)
    return Pairs("scheme", {}, {"scheme": np.arange(len(schemes))}), scheme_of


def _rates_and_caps(inputs: xr.Dataset, aided: Pairs) -> tuple[NDArray, NDArray]:
    """Return the subsidy for a unit of capacity, and the most that is paid, over (pair, year)."""
    rate = _by_year(inputs, aided, inputs["subsidy"] * inputs["length"])
    return rate, _by_year(inputs, aided, inputs.get("max_subsidy", xr.DataArray(np.inf)))


def _takes_over(inputs: xr.Dataset, aided: Pairs) -> NDArray[np.bool_]:
    """Return whether a vintage starts to work as an earlier one stops, over (pair, earlier vintage, vintage)."""
    works = in_life(inputs, aided).transpose(aided.dim, "vintage", "year").values
    stops = works[..., :-1] & ~works[..., 1:]
    starts = works[..., 1:] & ~works[..., :-1]
    return (stops[:, :, None] & starts[:, None]).any(axis=-1)


def _by_year(inputs: xr.Dataset, pairs: Pairs, array: xr.DataArray) -> NDArray:
    return bare(pairs.take(array)).set_dims({pairs.dim: len(pairs), "year": inputs.sizes["year"]}).values


def _largest(values: NDArray, scheme_of: Positions) -> NDArray:
    """Return the largest of each scheme's values, over (scheme, year)."""
    largest = np.zeros((scheme_of.max() + 1, values.shape[1]))
    np.maximum.at(largest, scheme_of, values)
    return largest
