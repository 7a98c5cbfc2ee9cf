"""The temperatures of borefields: monthly means and peaks of their flows, superposed over their years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.case.ground.g_function import Field, fields_of
from uie_cli.case.ground.months import Months, months_of
from uie_cli.case.ground.response import WATTS, peak_resistance, timeline, wall_response
from uie_cli.case.ground.shorthand import metres_in
from uie_cli.case.ground.tangents import LinearForm, forms_of
from uie_cli.model.capacity.slots import allowed_pairs
from uie_cli.model.core.constraints import Blame, Constraint, Role, declare
from uie_cli.model.core.expressions import Labels, Product, pick, renamed
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System

MONTH_MEAN = declare("month_mean", Role.OPERATION, "A borefield's mean flow in a month is that of the month's steps.")
MONTH_PEAK = declare("month_peak", Role.OPERATION, "A borefield's peak in a month is at least the flow of each step.")
FLUID_MAX = declare(
    "fluid_max",
    Role.OPERATION,
    "A borefield's fluid stays at or below its max_temperature.",
    Blame("max_temperature", unit="power", can_be_used_up=True),
)
FLUID_MIN = declare(
    "fluid_min",
    Role.OPERATION,
    "A borefield's fluid stays at or above its min_temperature.",
    Blame("min_temperature", unit="power", can_be_used_up=True),
)
FLUID_SWING = declare("fluid_swing", Role.OPERATION, "A borefield's two peaks in a month fit between its limits.")

CHECKED_YEARS = (0, 1, 3, 9, 27)
"""The limits get rows in these calendar years of each model year, and in its last."""


@dataclass(frozen=True)
class _Check:
    """The factors of one field's two rows for each month of one calendar year, in one tangent.

    The rows are divided by the resistance to a peak, so that they are in the unit of power.
    """

    in_year: NDArray
    """1 for the model year that the calendar year lies in, and 0 for the others."""
    on_mean: NDArray
    """The factor on the mean net injection, over (month, model year of the load, month of the load)."""
    room: NDArray
    """The factor on the capacity, over (upper and lower limit, month)."""
    right: NDArray
    """The right side, over the same."""


def add_borefields(system: System) -> None:
    """Keep the fluid of each borefield between its limits. Its flows and its capacity are those of a technology."""
    inputs = system.inputs
    if not uses(inputs).borefields:
        return
    sites = allowed_pairs(system, "field", "borefield", inputs["borefield"].values)
    if not len(sites):
        return
    months = months_of(inputs)
    flows = {way: _flow(system, sites, takes_heat=way == "injection") for way in ("injection", "extraction")}
    system.one_way.append((flows["injection"], flows["extraction"]))
    _add_means_and_peaks(system, sites, months, flows)
    _limit_temperatures(system, sites, months)


def _flow(system: System, sites: Pairs, *, takes_heat: bool) -> Labels:
    """Return the output of each field's mode that takes heat from its carrier, or of the one that gives it."""
    inputs = system.inputs
    is_mode = (inputs["process_input"].values != "") == takes_heat
    is_of_field = inputs["process_technology"].values == sites.names("borefield")[:, None]
    process = (is_mode & is_of_field).argmax(axis=1)
    return pick(system["output"], system.pairs_of("output").find(process=process, region=sites.at["region"]), sites)


def _by_scenario(system: System) -> tuple[str, ...]:
    """Return the dimension of the scenarios, if there are any. The ground has a history of its own in each."""
    return ("scenario",) if uses(system.inputs).scenarios else ()


def _add_means_and_peaks(system: System, sites: Pairs, months: Months, flows: dict[str, Labels]) -> None:
    """Add each month's net mean of the `flows`, which are `injection` and `extraction`, and the peak of each.

    mean_injection - mean_extraction = sum over the month's steps of weight * (injection - extraction)
    peak >= flow in each of those steps

    The net mean is the difference of two variables, since the solver's presolve needs finite lower bounds.
    """
    scenarios = _by_scenario(system)
    in_month = ("field_month", "month_step")
    system.own_dims["month_step"] = pd.RangeIndex(months.step.shape[1], name="month_step")
    season = xr.Variable((*scenarios, *in_month), months.season if scenarios else months.season[0])
    weight = xr.Variable(in_month, months.weight)

    dims = ("year", *scenarios, "field_month")
    net_mean: list[Product] = []
    for way, sign in (("injection", 1), ("extraction", -1)):
        steps = flows[way].isel(season=season, hour=xr.Variable(in_month, months.step))
        net_mean += [(sign * weight, steps), (-sign, system.add_variable(f"mean_{way}", sites, dims))]
        system.require(
            MONTH_PEAK,
            sites,
            [(1, steps), (-1, system.add_variable(f"peak_{way}", sites, dims))],
            "<=",
            dims=(*dims, "month_step"),
            where=xr.DataArray(weight > 0),
            name=f"month_peak_{way}",
        )
    system.require(MONTH_MEAN, sites, net_mean, "=", dims=dims)


def _limit_temperatures(system: System, sites: Pairs, months: Months) -> None:
    """Add the rows on the fluid's temperature at the end of each month.

     W + (peak_injection - q) Rp + peak_injection Rb   <= (max_temperature - ground) L - S (L - tangent's length)
    -W + (peak_extraction + q) Rp + peak_extraction Rb <= (ground - min_temperature) L - S (L - tangent's length)
    (peak_injection + peak_extraction) (Rp + Rb)       <= (max_temperature - min_temperature) L

    q is the month's mean net injection, W the wall's response to all q so far, L the length, Rb the resistance of a
    hole and Rp that of the ground to a peak. S is the effect of size on that side. The third row is the sum of the
    others without S, and keeps a tangent from giving heat without a field.
    """
    inputs = system.inputs
    fields = fields_of(inputs)
    forms = forms_of(inputs)
    of_sites = [(fields[site[0]], forms[site]) for site in zip(sites.at["borefield"], sites.at["region"], strict=True)]
    checks = [_checks(inputs, field, form, months) for field, form in of_sites]
    count = max(map(len, checks))
    system.own_dims["check"] = pd.RangeIndex(count, name="check")
    exists = xr.DataArray(np.arange(count) < np.array([[len(own)] for own in checks]), dims=(sites.dim, "check"))

    def stacked(name: str, *dims: str) -> xr.Variable:
        padded = [[getattr(own[min(number, len(own) - 1)], name) for number in range(count)] for own in checks]
        return xr.Variable((sites.dim, "check", *dims), np.array(padded))

    in_year = stacked("in_year", "year")
    on_mean = stacked("on_mean", "field_month", "year", "load_month")
    room = stacked("room", "side", "field_month")
    right = stacked("right", "side", "field_month")
    capacity = system.variable_for("capacity", sites)
    means = {way: renamed(system[f"mean_{way}"], field_month="load_month") for way in ("injection", "extraction")}
    dims = (*_by_scenario(system), "check", "field_month")
    sides: list[tuple[Constraint, str, str]] = [
        (FLUID_MAX, "injection", "extraction"),
        (FLUID_MIN, "extraction", "injection"),
    ]
    for side, (constraint, towards, away) in enumerate(sides):
        terms: list[Product] = [
            (on_mean, means[towards]),
            (-on_mean, means[away]),
            (in_year, system[f"peak_{towards}"]),
            (-room.isel(side=side) * in_year, capacity),
        ]
        system.require(constraint, sites, terms, "<=", right.isel(side=side), dims=dims, where=exists)

    widest = [
        (field.max_temperature - field.min_temperature) / WATTS / _resistances(field, form).min()
        for field, form in of_sites
    ]
    terms = [
        (1, system["peak_injection"]),
        (1, system["peak_extraction"]),
        (-xr.Variable(sites.dim, widest), capacity),
    ]
    system.require(FLUID_SWING, sites, terms, "<=", dims=("year", *_by_scenario(system), "field_month"))


def _resistances(field: Field, form: LinearForm) -> NDArray:
    """Return the resistance of a hole and the ground to a peak, over (tangent, model year)."""
    return field.resistance + np.array([peak_resistance(field, one.g_functions(field)) for one in form.tangents])


def _checks(inputs: xr.Dataset, field: Field, form: LinearForm, months: Months) -> list[_Check]:
    """Return the factors of a field's rows, for each of its tangents and each calendar year that is checked."""
    metres = metres_in(inputs.attrs["power_unit"])
    model_years = timeline(field, form.first_year, inputs["year_span"].values)
    to_limits = [[field.max_temperature - field.ground_temperature], [field.ground_temperature - field.min_temperature]]
    checks = []
    for tangent, resistances in zip(form.tangents, _resistances(field, form), strict=True):
        response = wall_response(field, tangent.g_functions(field), months.bounds, model_years)
        size_effects = np.array(tangent.size_effects(field, months.bounds, model_years, metres))
        for calendar_year in _checked(model_years):
            year = model_years[calendar_year]
            on_mean = response[calendar_year].copy()
            on_mean[:, year] -= (resistances[year] - field.resistance) * np.eye(len(on_mean))
            size_effect = size_effects[:, calendar_year]
            check = _Check(
                in_year=1.0 * (np.arange(len(resistances)) == year),
                on_mean=on_mean / resistances[year],
                room=(to_limits - size_effect) / WATTS / resistances[year],
                right=size_effect * tangent.length[year] / metres / WATTS / resistances[year],
            )
            checks.append(check)
    return checks


def _checked(model_years: NDArray) -> list[int]:
    """Return the calendar years that get rows, given the model year of each."""
    checked: set[int] = set()
    for year in np.unique(model_years):
        own = np.flatnonzero(model_years == year).tolist()
        checked |= {own[-1], *(own[offset] for offset in CHECKED_YEARS if offset < len(own))}
    return sorted(checked)
