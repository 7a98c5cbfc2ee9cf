"""Where a relaxation would get rid of a surplus by running a store or a link both ways, and so burn it in losses.

These are rough estimates. They only choose where to add cuts, so a wrong one costs time and never changes the optimum.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.flows import Flow
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.plants.transitions import needs_starts, needs_stops

PAYBACK_YEARS = 20
"""How many years of income an investment is set against."""
NEARLY_LOSSLESS = 1 - 1e-9
"""The highest round-trip efficiency that is reckoned with, so that no loss of 0 is divided by."""


class Surplus:
    """What it is worth investing to get rid of one unit of power of a carrier, and what the ways to do so cost."""

    def __init__(self, inputs: xr.Dataset) -> None:
        self.inputs = inputs

    def is_burnt(self, taken: Flow, round_trip: xr.DataArray, applies: xr.DataArray) -> xr.DataArray:
        """Return, of the steps that `applies` marks, those in which the losses of a store or a link could pay.

        That is every step if they are worth building for, since a store moves a surplus in time. Otherwise only
        capacity that is there anyway would be used, while an import pays for being taken. `taken` is what the store
        or link takes in, and `round_trip` is the share of it that comes back.
        """
        inputs = self.inputs
        ends = taken.pairs.with_positions(carrier=taken.carrier, region=taken.region)
        applies = applies & (round_trip < 1) & ~ends.take(inputs["dump"])
        if not applies.any():
            return applies
        lowest_round_trip = _reduced(round_trip, np.min, ends.dim).clip(max=NEARLY_LOSSLESS)
        capex = _reduced(ends.take(inputs["capex"].where(inputs["buildable"], np.inf)), np.min, ends.dim)
        # To burn 1, a capacity of (1 + round trip) / (1 - round trip) runs both ways.
        cost = capex * ends.take(inputs["length"]).values * (1 + lowest_round_trip) / (1 - lowest_round_trip)
        worth = np.minimum(self.worth[taken.carrier], self.outlet_cost[taken.carrier, taken.region])
        is_worth_building = ends.array((worth > 0) & (cost <= worth))
        is_paid_to_take = (inputs["import_price"] < 0) & inputs["import_allowed"] & self._imports_carrier
        return applies & (is_worth_building | ends.take(is_paid_to_take.any("imports")))

    @cached_property
    def worth(self) -> np.ndarray:
        """By carrier, what it is worth investing to get rid of one unit of power.

        That is what a negative price pays, or infinity for what may be made whether it is wanted or not. The output of
        a process inherits the worth of an input that has no cheaper outlet.
        """
        inputs = self.inputs
        income = (-inputs["import_price"]).clip(min=0) * inputs["repeats"] * inputs["step_hours"]
        yearly_income = income.broadcast_like(inputs["hour"]).sum(["season", "hour"])
        yearly_income = yearly_income.where(inputs["import_co2"] >= 0, np.inf)
        worth = PAYBACK_YEARS * _reduced(yearly_income.where(self._imports_carrier, 0), np.max, "carrier")

        makes = self._efficiency > 0
        worth[makes[self._may_run_unwanted()].any(axis=0)] = np.inf
        if uses(inputs).groups:
            has_share = (inputs["group_min_share"] > 0) | (inputs["group_max_share"] < 1)
            worth[_reduced(has_share & (inputs["group_carrier"] == inputs["carrier"]), np.any, "carrier")] = np.inf

        for _ in range(len(worth)):  # No chain of conversions is longer.
            worth_without_outlet = np.minimum(worth, self.outlet_cost.max(axis=1))
            worth_of_input = np.where(self._takes, worth_without_outlet, 0).max(axis=1)
            worth_of_output = worth_of_input[:, None] / np.where(makes, self._efficiency, 1)
            worth = np.maximum(worth, worth_of_output.max(axis=0, initial=0, where=makes))
        return worth

    @cached_property
    def outlet_cost(self) -> np.ndarray:
        """By carrier and region, the least investment in dumping, selling or converting one unit without limit."""
        inputs = self.inputs
        cost = np.where(self._has_free_outlet(), 0, np.inf)

        is_unlimited = inputs["allowed"] & inputs["buildable"] & (inputs["max_capacity"] == np.inf)
        capex = _reduced(inputs["capex"].where(is_unlimited, np.inf), np.mean, "asset", "place")
        asset_of = inputs.indexes["asset"].get_indexer(inputs["process_technology"].values)
        is_rated_on = inputs["rated_on"].values[:, None] == inputs["carrier"].values
        rated_efficiency = np.where(is_rated_on, self._efficiency, 0).sum(axis=1)
        capacity_per_input = np.where(rated_efficiency > 0, rated_efficiency, 1)
        capex_per_input = capex[asset_of, : inputs.sizes["region"]] * capacity_per_input[:, None]

        efficiency = self._efficiency[:, :, None]  # It is by process, carrier and region.
        for _ in range(len(cost)):  # No chain of conversions is longer.
            cost_of_outputs = (efficiency * np.where(efficiency > 0, cost, 0)).sum(axis=1)
            cost_by_process = np.where(self._takes[:, :, None], (capex_per_input + cost_of_outputs)[:, None], np.inf)
            cost = np.minimum(cost, cost_by_process.min(axis=0, initial=np.inf))
        return cost

    def _has_free_outlet(self) -> np.ndarray:
        """Return, by carrier and region, whether any amount may always be dumped, or sold at no loss."""
        inputs = self.inputs
        takes_all = (inputs["export_max"] == np.inf) & (inputs["export_price"] >= 0) & inputs["export_allowed"]
        exports_carrier = inputs["export_carrier"] == inputs["carrier"]
        is_sold = _reduced(takes_all & exports_carrier, np.all, "exports", "carrier", "region").any(axis=0)
        # What is imported at a negative price cannot be sold again.
        is_paid_to_take = _reduced((inputs["import_price"] < 0) & self._imports_carrier, np.any, "carrier")
        is_dumped = _reduced(inputs["dump"], np.all, "carrier")
        return is_dumped[:, None] | (is_sold & ~is_paid_to_take[:, None])

    def _may_run_unwanted(self) -> np.ndarray:
        """Return the processes that may run for another output, for a payment, or to avoid a start or a ramp."""
        inputs = self.inputs
        plants = Pairs.where("plant", xr.DataArray(True, [inputs["technology"], inputs["region"]]))
        has_reason = needs_starts(inputs, plants) | needs_stops(inputs, plants)
        has_reason |= plants.any(inputs["variable_om"] < 0) | plants.any(inputs["technology_co2"] < 0)
        if uses(inputs).premiums:
            has_reason |= plants.any(inputs["premium"] > 0)
        if uses(inputs).fuel_bonus:
            has_reason |= plants.any(inputs["fuel_bonus"] > 0)
        in_each_region = has_reason.reshape(-1, inputs.sizes["region"])
        technology_of = inputs.indexes["technology"].get_indexer(inputs["process_technology"].values)
        has_several_outputs = (self._efficiency > 0).sum(axis=1) > 1
        return in_each_region[technology_of].any(axis=1) | has_several_outputs

    @cached_property
    def _efficiency(self) -> np.ndarray:
        """The mean efficiency, by process and carrier."""
        return _reduced(self.inputs["efficiency"], np.mean, "process", "carrier")

    @cached_property
    def _takes(self) -> np.ndarray:
        """By process and carrier, whether that is its input."""
        return self.inputs["process_input"].values[:, None] == self.inputs["carrier"].values

    @property
    def _imports_carrier(self) -> xr.DataArray:
        """By import and carrier, whether it brings that carrier."""
        return self.inputs["import_carrier"] == self.inputs["carrier"]


def _reduced(array: xr.DataArray, reduce: Callable[..., np.ndarray], *dims: str) -> np.ndarray:
    """Return an array's values by `dims`, with `reduce` applied over all other dimensions. Empty ones give 0."""
    values = array.transpose(*dims, ...).values
    if not values.size:
        return np.zeros(values.shape[: len(dims)], dtype=values.dtype)
    return reduce(values, axis=tuple(range(len(dims), values.ndim)))
