"""Where a relaxation would get rid of a surplus by running a store or a link both ways.

These are rough estimates. They only choose where to add cuts, so a wrong one costs time and never changes the optimum.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import Flow
from uie_cli.model.plants.transitions import counts_changes

PAYBACK_YEARS = 20
"""How many years of income an investment is set against."""


class Surplus:
    """What it is worth investing to get rid of one unit of power of a carrier, and what the ways to do so cost."""

    def __init__(self, inputs: xr.Dataset) -> None:
        self.inputs = inputs

    def is_burnt(self, taken: Flow, round_trip: xr.DataArray, applies: xr.DataArray) -> xr.DataArray:
        """Return, of the steps that `applies` marks, those in which the losses of a store or a link could pay.

        That is every step if they are worth building for, since a store moves a surplus in time. Otherwise only
        capacity that is there anyway would be used, while an import pays for being taken.
        """
        inputs, ends = self.inputs, taken.pairs.with_positions(carrier=taken.carrier, region=taken.region)
        applies = applies & (round_trip < 1) & ~ends.take(inputs["dump"])
        if not applies.any():
            return applies
        kept = _over(round_trip, np.min, ends.dim).clip(max=1 - 1e-9)
        capex = _over(ends.take(inputs["capex"].where(inputs["buildable"], np.inf)), np.min, ends.dim)
        cost = capex * ends.take(inputs["length"]).values * (1 + kept) / (1 - kept)
        worth = np.minimum(self.worth[taken.carrier], self.outlet_cost[taken.carrier, taken.region])
        is_paid = (inputs["import_price"] < 0) & inputs["import_allowed"] & self._traded("import")
        return applies & (ends.array((worth > 0) & (cost <= worth)) | ends.take(is_paid.any("imports")))

    @cached_property
    def worth(self) -> np.ndarray:
        """Return, by carrier, what a negative price pays; infinity for what may be made whether it is wanted or not."""
        inputs = self.inputs
        income = (-inputs["import_price"]).clip(min=0) * inputs["repeats"] * inputs["step_hours"]
        income = income.broadcast_like(inputs["hour"]).sum(["season", "hour"]).where(inputs["import_co2"] >= 0, np.inf)
        worth = PAYBACK_YEARS * _over(income.where(self._traded("import"), 0), np.max, "carrier")
        makes = self._efficiency > 0
        worth[makes[self._is_pushed()].any(axis=0)] = np.inf
        if uses(inputs).groups:
            has_share = (inputs["group_min_share"] > 0) | (inputs["group_max_share"] < 1)
            worth[_over(has_share & (inputs["group_carrier"] == inputs["carrier"]), np.any, "carrier")] = np.inf
        for _ in range(len(worth)):
            unmet = np.minimum(worth, self.outlet_cost.max(axis=1))
            of_input = np.where(self._takes, unmet, 0).max(axis=1)[:, None]
            worth = np.maximum(worth, (of_input / np.where(makes, self._efficiency, 1)).max(0, initial=0, where=makes))
        return worth

    @cached_property
    def outlet_cost(self) -> np.ndarray:
        """Return, by carrier and region, the least investment in dumping, selling or converting without limit."""
        inputs = self.inputs
        sells = (inputs["export_max"] == np.inf) & (inputs["export_price"] >= 0) & inputs["export_allowed"]
        is_sold = _over(sells & self._traded("export"), np.all, "exports", "carrier", "region").any(axis=0)
        is_paid = _over((inputs["import_price"] < 0) & self._traded("import"), np.any, "carrier")  # and never resold
        cost = np.where(_over(inputs["dump"], np.all, "carrier")[:, None] | (is_sold & ~is_paid[:, None]), 0, np.inf)

        is_open = inputs["allowed"] & inputs["buildable"] & (inputs["max_capacity"] == np.inf)
        capex = _over(inputs["capex"].where(is_open, np.inf), np.mean, "asset", "place")
        assets = inputs.indexes["asset"].get_indexer(inputs["process_technology"].values)
        rated = np.where(inputs["rated_on"].values[:, None] == inputs["carrier"].values, self._efficiency, 0).sum(
            axis=1
        )
        own = capex[assets, : inputs.sizes["region"]] * np.where(rated > 0, rated, 1)[:, None]
        shares = self._efficiency[:, :, None]
        for _ in range(len(cost)):
            onward = own + (shares * np.where(shares > 0, cost, 0)).sum(axis=1)
            cost = np.minimum(cost, np.where(self._takes[:, :, None], onward[:, None], np.inf).min(0, initial=np.inf))
        return cost

    def _is_pushed(self) -> np.ndarray:
        """Return the processes that may run for another output, for a payment, or to avoid a start or a ramp."""
        inputs = self.inputs
        plants = Pairs.where("plant", xr.DataArray(True, [inputs["technology"], inputs["region"]]))
        reasons = [inputs["variable_om"] < 0, inputs["technology_co2"] < 0]
        reasons += [inputs["premium"] > 0] if uses(inputs).premiums else []
        reasons += [inputs["fuel_bonus"] > 0] if uses(inputs).fuel_bonus else []
        is_pushed = np.any([*map(plants.any, reasons), *counts_changes(inputs, plants).values()], axis=0)
        is_pushed = is_pushed.reshape(-1, inputs.sizes["region"]).any(axis=1)
        owners = inputs.indexes["technology"].get_indexer(inputs["process_technology"].values)
        return is_pushed[owners] | ((self._efficiency > 0).sum(axis=1) > 1)

    @cached_property
    def _efficiency(self) -> np.ndarray:
        return _over(self.inputs["efficiency"], np.mean, "process", "carrier")

    @cached_property
    def _takes(self) -> np.ndarray:
        return self.inputs["process_input"].values[:, None] == self.inputs["carrier"].values

    def _traded(self, word: str) -> xr.DataArray:
        return self.inputs[f"{word}_carrier"] == self.inputs["carrier"]


def _over(array: xr.DataArray, reduce: Callable[..., np.ndarray], *dims: str) -> np.ndarray:
    """Return an array's values over `dims`, reduced over all its other dimensions; 0 where those are empty."""
    values = array.transpose(*dims, ...).values
    if not values.size:
        return np.zeros(values.shape[: len(dims)], dtype=values.dtype)
    return reduce(values, axis=tuple(range(len(dims), values.ndim)))
