"""The true temperatures of borefields: those that follow from a result's flows and each field's own g-function."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.ground.g_function import HOURS, Field, fields_of
from uie_cli.case.ground.months import MONTHS, months_of
from uie_cli.case.ground.response import WATTS, first_year_of, peak_resistance, timeline, wall_response
from uie_cli.case.ground.shorthand import metres_in
from uie_cli.case.ground.tangents import Site, Tangent, lengths_of, sites_of
from uie_cli.results.reading.borefields import net_injection
from uie_cli.results.reading.view import View

SHORTEST = 1e-3
"""A field of fewer metres is a solver's rounding, and counts as none."""


@dataclass(frozen=True)
class Temperatures:
    """A field's temperatures at the end of each month, over (scenario, calendar year, month). NaN before it stands."""

    wall: NDArray
    highest: NDArray
    """Of the fluid, after the month's peak of injection."""
    lowest: NDArray
    """Of the fluid, after the month's peak of extraction."""


@dataclass(frozen=True)
class LoadedField:
    """A borefield in one region, with the loads that a result puts on it."""

    field: Field
    length: NDArray
    """In m, by model year."""
    mean: NDArray
    """The net injection, in the case's unit of power and over (scenario, model year, month)."""
    peak_injection: NDArray
    peak_extraction: NDArray
    bounds: NDArray
    """The hour at which each month begins, and then that at which the year ends."""
    spans: NDArray
    """The calendar years in each model year."""
    metres: float
    """Those that a unit of capacity stands for."""

    @property
    def first_year(self) -> int:
        return first_year_of(self.length, self.spans)

    @property
    def model_years(self) -> NDArray[np.intp]:
        """The model year of each calendar year of the field."""
        return timeline(self.field, self.first_year, self.spans)

    def temperatures(self, tangent: Tangent | None = None) -> Temperatures:
        """Return the true temperatures, or those that a tangent gives."""
        field = self.field
        tangent = tangent or Tangent.unloaded(self.length)
        years = self.model_years
        g_functions = tangent.g_functions(field)
        length = np.where(self.length > 0, self.length, np.nan)[years, None]
        per_metre = WATTS * self.metres / length
        response = wall_response(field, g_functions, self.bounds, years)
        wall = field.ground_temperature + np.einsum("cmyj,kyj->kcm", response, self.mean) * per_metre
        to_peak = peak_resistance(field, g_functions)[years, None]
        at_rest = wall - self.mean[:, years] * to_peak * per_metre
        per_peak = (to_peak + field.resistance) * per_metre
        growth = 1 - tangent.length[years, None] / length
        warmer, colder = tangent.size_effects(field, self.bounds, years, self.metres)
        return Temperatures(
            wall=wall,
            highest=at_rest + self.peak_injection[:, years] * per_peak + warmer * growth,
            lowest=at_rest - self.peak_extraction[:, years] * per_peak - colder * growth,
        )

    def strain(self, tangent: Tangent | None = None) -> float:
        """Return the largest share of the way from the ground's temperature to a limit that the fluid goes."""
        field = self.field
        temperatures = self.temperatures(tangent)
        ground = field.ground_temperature
        up = (np.nanmax(temperatures.highest) - ground) / (field.max_temperature - ground)
        down = (ground - np.nanmin(temperatures.lowest)) / (ground - field.min_temperature)
        return float(max(up, down))


def loaded_fields(result: xr.Dataset) -> dict[Site, LoadedField]:
    """Return each borefield that stands in some year. The result needs only its inputs, `capacity` and `output`."""
    fields = fields_of(result)
    months = months_of(result)
    lengths = lengths_of(result, result["capacity"])
    lengths[lengths < SHORTEST] = 0
    flows = net_injection(View(result))
    loaded = {}
    for site in sites_of(result):
        if not lengths[site].any():
            continue
        steps = months.members_of(flows[site]).swapaxes(0, 1) * (months.weight > 0)
        loaded[site] = LoadedField(
            field=fields[site[0]],
            length=lengths[site],
            mean=(steps * months.weight).sum(axis=-1),
            peak_injection=steps.max(axis=-1).clip(min=0),
            peak_extraction=-steps.min(axis=-1).clip(max=0),
            bounds=months.bounds,
            spans=result["year_span"].values,
            metres=metres_in(result.attrs["power_unit"]),
        )
    return loaded


def ground_figures(result: xr.Dataset) -> dict[str, Any]:
    """Return the sizes, the g-functions and the true temperatures of a result's borefields, as its variables."""
    loaded = loaded_fields(result)
    sites = [result.indexes["borefield"], result.indexes["region"]]
    by_year = [*sites, result.indexes["year"]]
    years = max((len(one.model_years) for one in loaded.values()), default=1)
    by_month = [*sites, ("field_year", np.arange(1, years + 1)), result.indexes["field_month"]]
    figures = {
        "borefield_length": xr.DataArray(0.0, by_year),
        "borefield_holes": xr.DataArray(0.0, by_year),
        "g_function": xr.DataArray(np.nan, [*by_year, ("g_hours", HOURS)]),
        **{f"{name}_temperature": xr.DataArray(np.nan, by_month) for name in ("wall", "highest", "lowest")},
    }
    probability = result["probability"].values if "scenario" in result.dims else np.ones(1)
    for site, one in loaded.items():
        temperatures = one.temperatures()
        stands = one.length > 0
        figures["borefield_length"].values[site] = one.length
        figures["borefield_holes"].values[site] = stands * [one.field.holes(length) for length in one.length]
        figures["g_function"].values[site][stands] = [one.field.g_function(length) for length in one.length[stands]]
        own_years = (*site, slice(len(one.model_years)))
        figures["wall_temperature"].values[own_years] = np.tensordot(probability, temperatures.wall, 1)
        figures["highest_temperature"].values[own_years] = temperatures.highest.max(axis=0)
        figures["lowest_temperature"].values[own_years] = temperatures.lowest.min(axis=0)
    return figures | {"field_month_end": ("field_month", months_of(result).bounds[-MONTHS:])}
