"""Subsidies on new capacity. All sizes of a catalogue in a place draw on one subsidy, which is called a scheme."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.derived.choices import assumed_limit
from uie_cli.case.features import uses
from uie_cli.model.capacity.slots import in_life
from uie_cli.model.capacity.vintages import count_purchases
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import bare, for_subset, renamed, sum_by
from uie_cli.model.core.pairs import Flags, Pairs, Positions, rank_in_group
from uie_cli.model.core.system import YEAR, System
from uie_cli.model.economics.discounting import annuity
from uie_cli.registry import get_or

SUBSIDISED = declare("subsidised", Role.PAYMENT, "No more capacity is subsidised than is built.")
SUBSIDY_CAP = declare("subsidy_cap", Role.PAYMENT, "The sizes of a catalogue share one max_subsidy.")
SUBSIDISED_ADDITION = declare("subsidised_addition", Role.PAYMENT, "What replaces worn-out capacity gets no subsidy.")
SUBSIDISED_EXPANSION = declare("subsidised_expansion", Role.PAYMENT, "There is no subsidy unless capacity is added.")
SUBSIDISED_PURCHASE = declare("subsidised_purchase", Role.DESIGN, "A subsidised purchase is within its assumed limit.")


def add_subsidies(system: System) -> None:
    """Add the part of each vintage that is subsidised, and count its subsidy as a purchase at a price below 0.

    subsidised <= built
    subsidy * subsidised <= max_subsidy
    """
    inputs = system.inputs
    if not uses(inputs).subsidies or "built" not in system.decisions:
        return
    slots = system.pairs_of("built")
    _, scheme_of = _schemes(inputs, slots)
    has_subsidy = slots.any((inputs["subsidy"] > 0) & inputs["buildable"])
    aided = slots.subset("aided", np.isin(scheme_of, scheme_of[has_subsidy]))
    if not len(aided):
        return
    subsidy = _subsidy(inputs, aided)
    most_subsidised = np.divide(_max_subsidy(inputs, aided), subsidy, out=np.zeros(subsidy.shape), where=subsidy > 0)
    subsidised = system.add_variable("subsidised", aided, YEAR, upper=xr.Variable((aided.dim, "year"), most_subsidised))
    terms = [
        (1, subsidised),
        (-1, for_subset(system["built"], aided)),
    ]
    system.require(SUBSIDISED, aided, terms, "<=", dims=YEAR)
    _share_the_cap(system, aided)
    _leave_out_replacements(system, aided)
    price = xr.DataArray(-subsidy, dims=(aided.dim, "year"))
    count_purchases(system, "capital", "subsidised", price, _share_in_first_life(inputs, aided))


def _share_in_first_life(inputs: xr.Dataset, aided: Pairs) -> xr.DataArray:
    """Return the share of each model year's present value that lies within the life of each vintage.

    An annuity runs on to the end of a model year, and so pays for renewals. Those get no subsidy.
    """
    works = in_life(inputs, aided)
    year_span = inputs["year_span"]
    discount_rate = float(inputs["discount_rate"])
    end_of_life = inputs["year"].rename(year="vintage") + aided.take(inputs["lead_time"] + inputs["lifetime"])
    years_left = (end_of_life - inputs["year"]).clip(max=year_span).where(works, year_span)
    return works * annuity(discount_rate, year_span) / annuity(discount_rate, years_left)


def _share_the_cap(system: System, aided: Pairs) -> None:
    """Keep the subsidy of a scheme with several sizes within its cap, in each year.

    sum over the sizes of subsidy * subsidised <= max_subsidy
    """
    inputs = system.inputs
    schemes, scheme_of = _schemes(inputs, aided)
    dims = (schemes.dim, "year")
    cap = _largest_in_scheme(_max_subsidy(inputs, aided), scheme_of)
    has_several_sizes = np.bincount(scheme_of) > 1
    is_shared = xr.DataArray(has_several_sizes[:, None] & np.isfinite(cap), dims=dims)
    subsidy = xr.Variable((aided.dim, "year"), _subsidy(inputs, aided))
    paid = sum_by(subsidy, system["subsidised"], scheme_of, schemes)
    system.require(SUBSIDY_CAP, schemes, [paid], "<=", xr.Variable(dims, cap), dims=YEAR, where=is_shared)


def _leave_out_replacements(system: System, aided: Pairs) -> None:
    """Subsidise only what a scheme adds, and not what takes over from worn-out capacity, which is a renewal.

    subsidised <= max(built - worn out, 0)

    Each is summed over the sizes. The switch `expands` picks the larger, and `most` is the largest purchase:

    subsidised <= built - worn out + most * (1 - expands)
    subsidised <= most * expands
    """
    inputs = system.inputs
    schemes, scheme_of = _schemes(inputs, aided)
    takes_over = _takes_over(inputs, aided)
    subsidy = _subsidy(inputs, aided)
    may_replace = _largest_in_scheme(takes_over.any(axis=1) & (subsidy > 0), scheme_of) > 0
    if not may_replace.any():
        return
    has_rows = xr.DataArray(may_replace, dims=(schemes.dim, "year"))
    capacity_limit = _by_year(inputs, aided, inputs["max_capacity"].where(np.isfinite, assumed_limit(inputs)))
    most = schemes.array(np.bincount(scheme_of, capacity_limit.max(axis=1)))
    most_paid = most * schemes.array(_largest_in_scheme(subsidy, scheme_of).max(axis=1))
    expands = system.add_variable(
        "expands", schemes, YEAR, upper=has_rows.astype(int), integer=True, priority=most_paid
    )

    built = for_subset(system["built"], aided)
    subsidised = sum_by(1, system["subsidised"], scheme_of, schemes)
    wears_out = xr.Variable((aided.dim, "earlier", "year"), takes_over.astype(float))
    terms = [
        subsidised,
        sum_by(-1, built, scheme_of, schemes),
        sum_by(wears_out, renamed(built, year="earlier"), scheme_of, schemes),
        (most, expands),
    ]
    system.require(SUBSIDISED_ADDITION, schemes, terms, "<=", most, dims=YEAR, where=has_rows)
    system.require(SUBSIDISED_EXPANSION, schemes, [subsidised, (-most, expands)], "<=", dims=YEAR, where=has_rows)
    # An assumed limit must hold for the purchase too. Then it is seen to bind, and is raised.
    purchase = sum_by(1, built, scheme_of, schemes)
    system.require(SUBSIDISED_PURCHASE, schemes, [purchase], "<=", most, dims=YEAR, where=has_rows.any("year"))


def settled_subsidies(system: System, values: dict[str, xr.DataArray]) -> xr.DataArray:
    """Return all the capacity that can be subsidised of what the solution `values` builds.

    The sizes of a catalogue take turns at their scheme's money and added capacity, the highest subsidy first.
    """
    inputs = system.inputs
    aided = system.pairs_of("subsidised")
    _, scheme_of = _schemes(inputs, aided)
    subsidy = _subsidy(inputs, aided)
    max_subsidy = _max_subsidy(inputs, aided)
    unit_size = aided.take(inputs["unit_size"]).values
    built = aided.take(values["built"]).values
    worn_out = np.einsum("pe,pey->py", built, _takes_over(inputs, aided))  # p is a pair, e and y are vintages.

    money_left = _largest_in_scheme(max_subsidy, scheme_of)
    addition_left = np.zeros(money_left.shape)
    np.add.at(addition_left, scheme_of, built - worn_out)

    subsidised = np.zeros(built.shape)
    for year in range(built.shape[1]):
        order = np.lexsort((-unit_size, -subsidy[:, year], scheme_of))
        turn_of = rank_in_group(scheme_of[order])
        for turn in range(turn_of.max() + 1):
            sizes = order[(turn_of == turn) & (subsidy[order, year] > 0)]
            schemes = scheme_of[sizes]
            affordable = np.minimum(max_subsidy[sizes, year], money_left[schemes, year]) / subsidy[sizes, year]
            amount = np.minimum.reduce([built[sizes, year], addition_left[schemes, year], affordable]).clip(min=0)
            subsidised[sizes, year] = amount
            addition_left[schemes, year] -= amount
            money_left[schemes, year] -= amount * subsidy[sizes, year]
    return values["subsidised"].copy(data=subsidised)


def _schemes(inputs: xr.Dataset, slots: Pairs) -> tuple[Pairs, Positions]:
    """Return the schemes, one for each plain asset or catalogue in a place, and the position of each slot's scheme."""
    names = inputs["asset"].values
    if uses(inputs).catalogues:
        names = np.where(inputs["catalogue"].values != "", inputs["catalogue"].values, names)
    _, name_number = np.unique(names, return_inverse=True)
    name_and_place = name_number[slots.at["asset"]] * inputs.sizes["place"] + slots.at["place"]
    schemes, scheme_of = np.unique(name_and_place, return_inverse=True)
    return Pairs("scheme", {}, {"scheme": np.arange(len(schemes))}), scheme_of


def _subsidy(inputs: xr.Dataset, aided: Pairs) -> NDArray:
    """Return the subsidy for one unit of capacity, by pair and year."""
    return _by_year(inputs, aided, inputs["subsidy"] * inputs["length"])


def _max_subsidy(inputs: xr.Dataset, aided: Pairs) -> NDArray:
    """Return the most that is paid, by pair and year."""
    return _by_year(inputs, aided, get_or(inputs, "max_subsidy", xr.DataArray(np.inf)))


def _takes_over(inputs: xr.Dataset, aided: Pairs) -> Flags:
    """Return, by pair, earlier vintage and vintage, whether the vintage starts to work as the earlier one stops."""
    works = in_life(inputs, aided).transpose(aided.dim, "vintage", "year").values
    stops = works[..., :-1] & ~works[..., 1:]
    starts = works[..., 1:] & ~works[..., :-1]
    return (stops[:, :, None] & starts[:, None]).any(axis=-1)


def _by_year(inputs: xr.Dataset, pairs: Pairs, array: xr.DataArray) -> NDArray:
    """Return an input's values by pair and year, even if it is the same for all."""
    return bare(pairs.take(array)).set_dims({pairs.dim: len(pairs), "year": inputs.sizes["year"]}).values


def _largest_in_scheme(values: NDArray, scheme_of: Positions) -> NDArray:
    """Return, by scheme and year, the largest of values that are by pair and year."""
    largest = np.zeros((scheme_of.max() + 1, values.shape[1]))
    np.maximum.at(largest, scheme_of, values)
    return largest
