"""A result on typical days as a draft for the year: its design, and the levels of its stores laid on the calendar."""

import numpy as np
import xarray as xr

from uie_cli.case.seasons.typical_days import Days, kinds_of_days

DESIGN = ("capacity", "built", "energy_capacity", "built_energy", "retired", "peak")
SERIES = ("store", "region", "year", "season", "hour")


def draft_for_the_year(typical: xr.Dataset, inputs: xr.Dataset, clusters: Days, own_days: list[int]) -> xr.Dataset:
    """Return the design that was made on these days, with the level of each store in each step of the `inputs`."""
    kinds, kind = kinds_of_days(clusters, own_days)
    # With outages each day comes once for each state, and first for that in which nothing has failed.
    states = typical.sizes["season"] // (inputs.sizes["season"] * len(kinds))
    typical = typical.isel(season=slice(None, None, states))

    def on_the_calendar(series: xr.DataArray) -> np.ndarray:
        values = series.broadcast_like(typical["level"]).transpose(*SERIES).values
        by_day = values.reshape(*values.shape[:3], inputs.sizes["season"], kind.max() + 1, values.shape[-1])
        return by_day[..., kind, :].reshape(*by_day.shape[:4], inputs.sizes["hour"])

    level = on_the_calendar(typical["level"])
    if "stored_at_start" in typical:
        # A store that carries energy from day to day has another level each time that a typical day comes round.
        stored, hours = typical["stored_at_start"], float(typical["step_hours"])
        start = stored.mean({"scenario"} & set(stored.dims)).transpose(*SERIES[:3]).values[..., None]
        gained = typical["charge"] * typical["charge_efficiency"]
        inflow = gained - typical["discharge"] / typical["discharge_efficiency"]
        kept = on_the_calendar((1 - typical["standing_loss"]) ** hours)
        carried = _levels(start, kept, on_the_calendar(hours * inflow))
        most = typical["energy_capacity"].transpose(*SERIES[:3]).values[..., None, None]
        level = np.where(np.isnan(carried), level, carried.clip(0, most))
    draft = typical[[name for name in DESIGN if name in typical]].drop_attrs()
    return draft.assign(level=xr.DataArray(level, [inputs[dim] for dim in SERIES]))


def _levels(start: np.ndarray, kept: np.ndarray, inflow: np.ndarray) -> np.ndarray:
    """Return the level after each step, along the last axis."""
    levels, level = np.empty(inflow.shape), start
    for step in range(inflow.shape[-1]):
        level = levels[..., step] = level * kept[..., step] + inflow[..., step]
    return levels
