"""A result on typical days as a draft for the year: its design, and the levels of its stores laid on the calendar."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.seasons.typical_days import Days, kinds_of_days
from uie_cli.planning.refinement.borefields import tangents_at
from uie_cli.registry import has

DESIGN = ("capacity", "built", "energy_capacity", "built_energy", "retired", "renovated", "peak")
STORE_DIMS = ("store", "region", "year")
SERIES_DIMS = (*STORE_DIMS, "season", "hour")


def draft_for_the_year(typical: xr.Dataset, inputs: xr.Dataset, clusters: Days, own_days: list[int]) -> xr.Dataset:
    """Return the design of the result `typical`, with the level of each store in each step of the year's `inputs`.

    `clusters` has the cluster of each calendar day, and `own_days` are the days that stood for themselves alone.
    """
    kinds, kind_of_day = kinds_of_days(clusters, own_days)
    seasons = inputs.sizes["season"]
    # With outages each day comes once for each state, and first for that in which nothing has failed.
    states = typical.sizes["season"] // (seasons * len(kinds))
    typical = typical.isel(season=slice(None, None, states))

    def on_the_calendar(series: xr.DataArray) -> np.ndarray:
        """Return a series of the typical days over SERIES_DIMS, with each calendar day taken from its kind."""
        values = series.broadcast_like(typical["level"]).transpose(*SERIES_DIMS).values
        *store_shape, _, steps_per_day = values.shape
        by_kind = values.reshape(*store_shape, seasons, kind_of_day.max() + 1, steps_per_day)
        return by_kind[..., kind_of_day, :].reshape(*store_shape, seasons, inputs.sizes["hour"])

    level = on_the_calendar(typical["level"])
    if has(typical, "stored_at_start"):
        # A store that carries energy from day to day has another level each time that a typical day comes round.
        step_hours = float(typical["step_hours"])
        stored = typical["stored_at_start"]  # NaN for the other stores
        start = stored.mean({"scenario"} & set(stored.dims)).transpose(*STORE_DIMS).values[..., None]
        gained = typical["charge"] * typical["charge_efficiency"]
        spent = typical["discharge"] / typical["discharge_efficiency"]
        retention = on_the_calendar((1 - typical["standing_loss"]) ** step_hours)
        carried = _levels(start, retention, on_the_calendar(step_hours * (gained - spent)))
        energy_capacity = typical["energy_capacity"].transpose(*STORE_DIMS).values[..., None, None]
        level = np.where(np.isnan(carried), level, carried.clip(0, energy_capacity))
    draft = typical[[name for name in DESIGN if has(typical, name)]].drop_attrs()
    if uses(inputs).borefields:
        draft = draft.assign(tangents_at(typical))
    return draft.assign(level=xr.DataArray(level, [inputs[dim] for dim in SERIES_DIMS]))


def _levels(start: np.ndarray, retention: np.ndarray, inflow: np.ndarray) -> np.ndarray:
    """Return a store's level after each step, along the last axis.

    In each step it keeps the share `retention` of its level, which is `start` at first, and gains the energy `inflow`.
    """
    levels = np.empty(inflow.shape)
    level = start
    for step in range(inflow.shape[-1]):
        level = level * retention[..., step] + inflow[..., step]
        levels[..., step] = level
    return levels
