"""The figures of each borefield, as a planner lists them."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.case.ground.months import MONTHS, months_of
from uie_cli.case.ground.shorthand import metres_in
from uie_cli.case.ground.tangents import Site, lengths_of
from uie_cli.registry import has
from uie_cli.results.physics.ground import SHORTEST
from uie_cli.results.reading.borefields import net_injection
from uie_cli.results.reading.view import View


@dataclass(frozen=True)
class FieldFigures:
    """One borefield in one region. Its sizes and energies are those of the last model year."""

    name: str
    region: str
    length: float
    holes: int
    depth: float
    extracted: float
    """The heat that it gives in a year."""
    injected: float
    years: int
    """For how long its temperatures are followed."""
    lowest_temperature: float
    highest_temperature: float
    extraction_temperature: float
    """The fluid's mean while it gives heat, weighted by that heat over all its years. NaN if it gives none."""
    injection_temperature: float


def is_borefield(result: xr.Dataset) -> NDArray[np.bool_]:
    """Return which assets are borefields."""
    return np.isin(result["asset"].values, result["borefield"].values if uses(result).borefields else [])


def in_metres(result: xr.Dataset, capacity: float) -> float:
    """Return the length that a borefield's capacity stands for."""
    return capacity * metres_in(result.attrs["power_unit"])


def field_figures(result: xr.Dataset) -> list[FieldFigures]:
    """Return the figures of each borefield that stands."""
    if not has(result, "borefield_length"):
        return []
    view = View(result)
    flows = net_injection(view)
    hours = view("repeats", "year season")[-1, :, None] * view("step_hours")
    figures = []
    for field, region in np.argwhere(lengths_of(result, result["capacity"])[..., -1] >= SHORTEST).tolist():
        site = (field, region)
        length = result["borefield_length"].values[site][-1]
        holes = round(result["borefield_holes"].values[site][-1])
        lowest = result["lowest_temperature"].values[site]
        figures.append(
            FieldFigures(
                name=str(result["borefield"].values[field]),
                region=str(result["region"].values[region]),
                length=float(length),
                holes=holes,
                depth=float(length / holes),
                extracted=float((-flows[site][-1].clip(max=0) * hours).sum()),
                injected=float((flows[site][-1].clip(min=0) * hours).sum()),
                years=int(np.isfinite(lowest).sum() // MONTHS),
                lowest_temperature=float(np.nanmin(lowest)),
                highest_temperature=float(np.nanmax(result["highest_temperature"].values[site])),
                extraction_temperature=_mean_temperature(result, site, flows[site], sign=-1),
                injection_temperature=_mean_temperature(result, site, flows[site], sign=1),
            )
        )
    return figures


def rated_temperature(result: xr.Dataset, name: str, way: str) -> float:
    """Return the temperature that a field's plants are rated for, as a mean over its `extraction` or `injection`."""
    view = View(result)
    field = view.position("borefield", [name])[0]
    sign = 1 if way == "injection" else -1
    heat = (sign * net_injection(view)[field]).clip(min=0).sum(axis=0) * view("repeats", "year season")[..., None]
    rated = view(f"borefield_{way}_temperature", "borefield year season hour")[field]
    return float((heat * rated).sum() / heat.sum()) if heat.any() else np.nan


def _mean_temperature(result: xr.Dataset, site: Site, flows: NDArray, sign: int) -> float:
    """Return the fluid's mean temperature over the heat that goes one way. `flows` are over (year, season, hour).

    In each month, the temperature is taken to run straight with the load, from one peak to the other.
    """
    months = months_of(result)
    steps = months.members_of(flows) * (months.weight > 0)
    most = steps.max(axis=(1, 3), keepdims=True).clip(min=0)
    least = steps.min(axis=(1, 3), keepdims=True).clip(max=0)
    way_up = (steps - least) / np.where(most > least, most - least, 1)
    heat = (sign * steps).clip(min=0) * months.weight
    lowest, highest = (result[f"{end}_temperature"].values[site] for end in ("lowest", "highest"))
    horizon = np.repeat(np.arange(result.sizes["year"]), result["year_span"].values.astype(int))
    model_years = horizon[np.minimum(np.arange(len(lowest)), len(horizon) - 1)]
    by_month = heat.sum(axis=(1, 3))[model_years] * np.isfinite(lowest)
    if not by_month.any():
        return np.nan
    weighted = lowest * by_month + (highest - lowest) * (heat * way_up).sum(axis=(1, 3))[model_years]
    return float(np.nansum(weighted) / by_month.sum())
