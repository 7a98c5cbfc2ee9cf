"""Limits on sums of flows: how much of them a result uses, and the changes that studies make to them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.case.inputs.calendar import split_growth
from uie_cli.model.constraints import Constraint, Role, declared_constraints
from uie_cli.model.core.constraints import Limited
from uie_cli.model.economics.accounts import year_weight
from uie_cli.model.limits.annual import ACCOUNT_LIMITS
from uie_cli.registry import get, get_or, grows, has
from uie_cli.results.finance.ledger.sums import yearly_bills
from uie_cli.results.reading.plants import limited_flows
from uie_cli.results.reading.view import View

TOTAL_LIMITS = tuple(limit.name for limit in ACCOUNT_LIMITS if limit.is_total)
"""The names of the limits on the whole horizon."""
NEAR = 1e-3
"""A limit counts as reached when less than this share of it is left."""
ROUNDING_ROOM = 1e-7
"""A scenario's own limit is raised by this share of what it uses, so that rounding cannot break it."""


@dataclass(frozen=True)
class Usage:
    """How much a result uses of a limit. For a share, that is the energy by which it is missed."""

    limit: Constraint
    expected: xr.DataArray
    by_scenario: xr.DataArray
    """It is the same as the expectation if the result has no scenarios."""


def account_limits(inputs: xr.Dataset) -> xr.Dataset:
    """Return the inputs that limit the accounts. They may follow from a reference system too."""
    names = [*(limit.name for limit in ACCOUNT_LIMITS), "bill_limit_growth"]
    return inputs[[name for name in names if has(inputs, name)]].drop_attrs(deep=False)


def _usages(result: xr.Dataset) -> Iterator[Usage]:
    """Yield what a result uses of each limit on an account, and of each other limit that its case has."""
    for limit in ACCOUNT_LIMITS:
        if limit.account == "bill" and not limit.is_total and uses(result).growing_bill:
            expected, by_scenario = yearly_bills(result)
            yield _labelled_usage(limit.constraint, ["year", "within"], expected, by_scenario, scenario_axis=0)
        else:
            figure = limit.account if limit.is_total else f"annual_{limit.account}"
            yield Usage(limit.constraint, result[figure], get_or(result, f"scenario_{figure}", result[figure]))
    view = View(result)
    declared = {limit.name: limit for limit in declared_constraints(Role.FLOW_LIMIT)}
    for name, dims, flows in limited_flows(view):
        expected, by_scenario = view.yearly(flows.sum(axis=-1) * view("step_hours"))
        yield _labelled_usage(declared[name], dims.split(), expected, by_scenario, scenario_axis=-1)


def _labelled_usage(
    limit: Constraint, dims: list[str], expected: NDArray, by_scenario: NDArray | None, *, scenario_axis: int
) -> Usage:
    """Return a usage from plain arrays over `dims`. The scenarios' axis stands before `dims[scenario_axis]`."""
    labelled = xr.DataArray(expected, dims=dims)
    if by_scenario is None:
        return Usage(limit, labelled, labelled)
    scenario_dims = [*dims[:scenario_axis], "scenario", *dims[scenario_axis:]]
    return Usage(limit, labelled, xr.DataArray(by_scenario, dims=scenario_dims))


def _value_of(result: xr.Dataset, limit: Constraint) -> xr.DataArray:
    """Return the input of a limit, for each calendar year if it grows inside a model year."""
    if grows(result, limit.name):
        return result[limit.name] * result[f"{limit.name}_growth"]
    return result[limit.name]


def is_at_a_limit(result: xr.Dataset) -> bool:
    """Return whether a little more of some flow would break a limit."""
    in_every_scenario = bool(get(result, "every_scenario"))
    yearly_energy = View(result).yearly_energy
    for usage in _usages(result):
        used = usage.by_scenario if in_every_scenario else usage.expected
        limit = _value_of(result, usage.limit)
        if usage.limit.limits_a_share:
            is_reached = (used >= -NEAR * yearly_energy) & (limit > 0) & (limit < 1)
        else:
            is_reached = used >= limit - NEAR * abs(limit)
        if is_reached.any():
            return True
    return False


def tightened(inputs: xr.Dataset, margin: float) -> xr.Dataset:
    """Return inputs in which every limit is tighter by the share `margin` of itself. A share of 1 stays as it is."""
    changed = {}
    for limit in declared_constraints(Role.FLOW_LIMIT):
        if not has(inputs, limit.name):
            continue
        value = inputs[limit.name].values
        if limit.limits_a_share:
            factor = 1 + margin if limit.limited is Limited.LEAST_SHARE else 1 - margin
            tighter = np.where(value < 1, (value * factor).clip(max=1), value)
        else:
            tighter = value * (1 - margin * np.sign(value))
        changed[limit.name] = inputs[limit.name].copy(data=tighter)
    return inputs.assign(changed)


def own_limits(result: xr.Dataset) -> list[xr.Dataset]:
    """Return the limits for each scenario of a result, when it is solved alone.

    Of a limit in expectation, a scenario gets what it used in the result and what the result left over. So the
    result's own design keeps them, and any designs that keep them keep the limit together.
    """
    scenario_count = result.sizes["scenario"]
    if result["every_scenario"]:
        return [account_limits(result)] * scenario_count
    above_mean = {}
    for usage in _usages(result):
        above_mean[usage.limit] = usage.by_scenario - usage.expected + ROUNDING_ROOM * abs(usage.by_scenario)
    limits = []
    for scenario in range(scenario_count):
        rises = {limit: amount.isel(scenario=scenario, drop=True) for limit, amount in above_mean.items()}
        limits.append(_raised_limits(result, rises))
    return limits


class Allowances:
    """The limits for runs that each stand for a whole year, and whose weighted mean must keep the limits of `inputs`.

    What one run leaves over, or takes too much, is shared out among those that follow.
    """

    def __init__(self, inputs: xr.Dataset) -> None:
        self.inputs = inputs
        self._share_done = 0.0
        self._left_over: dict[Constraint, xr.DataArray] = {}

    def take(self, result: xr.Dataset, share: float) -> None:
        """Count a run that has this share in the mean."""
        self._share_done += share
        for usage in _usages(result):
            used = usage.by_scenario if get(result, "every_scenario") else usage.expected
            limit = 0 if usage.limit.limits_a_share else _value_of(self.inputs, usage.limit)
            left = (limit - used).where(np.isfinite(limit), 0)
            self._left_over[usage.limit] = self._left_over.get(usage.limit, 0) + share * left

    def limits(self) -> xr.Dataset:
        """Return the limits of the next run, as inputs."""
        rises = {}
        for limit, left in self._left_over.items():
            rises[limit] = (left.min("scenario") if "scenario" in left.dims else left) / (1 - self._share_done)
        return _raised_limits(self.inputs, rises)


def _raised_limits(result: xr.Dataset, rises: dict[Constraint, xr.DataArray]) -> xr.Dataset:
    """Return a result's limits as inputs, each higher by its rise. A share stays, and may be missed by that energy."""
    limits = account_limits(result)
    for limit, rise in rises.items():
        name = limit.name
        if limit.limits_a_share:
            limits[f"{name}_allowance"] = rise
            continue
        raised = (_value_of(result, limit) + rise).assign_attrs(result[name].attrs)
        if "within" in raised.dims:
            discount_rate = float(result["discount_rate"])
            mean, growth = split_growth(raised.variable, result.variables["year_span"], discount_rate)
            limits[name] = mean
            limits[f"{name}_growth"] = growth
        else:
            limits[name] = raised
    return limits


def horizon_share(inputs: xr.Dataset, count: int) -> dict[str, xr.DataArray]:
    """Return the part of each limit on the whole horizon that falls to the first `count` model years.

    Years count as they do in the limit's account, so those of a limit on money are discounted.
    """
    parts = {}
    for limit in ACCOUNT_LIMITS:
        if limit.is_total:
            weight = year_weight(inputs, limit.account)
            share = float(weight[:count].sum() / weight.sum())
            parts[limit.name] = inputs[limit.name].copy(data=inputs[limit.name].values * share)
    return parts
