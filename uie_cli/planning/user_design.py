"""A design that the user gives, as a result or in YAML, checked against the case that is to run it."""

from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.case.design_file import empty_design, read_design
from uie_cli.case.errors import Finding, InputError, Mark, file_error
from uie_cli.case.features import uses
from uie_cli.planning.design import find_design
from uie_cli.planning.formulation.held import broken_rules, design_of, fitted, lacking
from uie_cli.planning.goal import Request
from uie_cli.results.dataset.files import read_result
from uie_cli.results.reading.design import works
from uie_cli.results.reading.view import View

FIXES = {
    "capacity": "Change the design, or the asset's capex, regions, lead_time, or limits on capacity and building.",
    "whole_units": "Give a multiple of the asset's unit_size, or at most max_units of its sizes.",
    "retirement": "Change the design, or the asset's retire_early or replaces.",
    "space": "Build less, or give the region more space.",
}


def is_typed(file: Path) -> bool:
    """Return whether a design's file is YAML, and not a result."""
    return file.suffix.lower() in (".yaml", ".yml")


def given_design(source: Path | xr.Dataset, request: Request, name: Path = Path("the design")) -> xr.Dataset:
    """Return the design fitted to the case, with the name of its own objective if it is known. Raises InputError."""
    file, made_for = source if isinstance(source, Path) else name, ""
    inputs = request.inputs
    if isinstance(source, Path) and is_typed(source):
        design = read_design(source, inputs)
    else:
        result = read_result(source) if isinstance(source, Path) else source
        if "members" in result.attrs:
            raise file_error(file, "holds many designs", "Take one out with 'uie extract'.")
        if result.attrs["power_unit"] != inputs.attrs["power_unit"]:
            raise file_error(file, "is in another unit of power than the case", "Solve the case again.")
        design, made_for = design_of(result), result["minimize"].item() if "minimize" in result else ""
        if gone := lacking(design, inputs):
            named = "; ".join(f"{kind} {labels}" for kind, labels in gone.items())
            message = f"builds an asset, or in a place or year, that the case lacks ({named})"
            raise file_error(file, message, "Give the case that it is for.")
    return _with_connections(_checked(design, inputs, file), request).assign_attrs(made_for=made_for)


def existing_plant(inputs: xr.Dataset) -> xr.Dataset:
    """Return the design that builds nothing, fitted to the case. Raises InputError if the case forbids that."""
    return _checked(empty_design(inputs), inputs, Path("the existing plant")).assign_attrs(made_for="")


def in_year_of(result: xr.Dataset, inputs: xr.Dataset, file: Path) -> xr.Dataset:
    """Return a result's design for a case of one model year: as built in that year. Raises InputError.

    A design for one model year moves to any year. Of a pathway, it is what stands in the case's year.
    """
    if inputs.sizes["year"] > 1 or "members" in result.attrs or result.indexes["year"].equals(inputs.indexes["year"]):
        return result
    year, years = inputs["year"].item(), result["year"].values
    end = years[-1] + int(result["year_span"][-1])
    if len(years) > 1 and not years[0] <= year < end:
        message = f"is a pathway from {years[0]} to {end - 1}, but the case is for {year}"
        raise file_error(file, message, "Set 'time.years' to the year that is to be run.")
    then = max(int(np.searchsorted(years, year, side="right")) - 1, 0)
    view, stores = View(result), result.indexes["asset"].get_indexer(result.indexes["store"])
    working, design = works(view)[..., then], design_of(result).isel(year=[then])
    for name, is_working in (("built", working), ("built_energy", working[stores])):
        design[name] = design[name].copy(data=np.einsum("apv,av->ap", result[name].values, is_working)[..., None])
    return design.assign(result[list({"minimize"} & set(result))]).assign_coords(year=[year])


def as_standing(inputs: xr.Dataset) -> xr.Dataset:
    """Return inputs of one model year without the rules on when and how fast to build, since the plant stands."""
    if inputs.sizes["year"] > 1:
        return inputs
    free = {name: xr.full_like(inputs[name], np.inf) for name in {"max_build", "group_max_build"} & set(inputs)}
    return inputs.assign(free).assign(lead_time=xr.zeros_like(inputs["lead_time"]))


def _checked(design: xr.Dataset, inputs: xr.Dataset, file: Path) -> xr.Dataset:
    design = fitted(design, inputs)
    if failures := broken_rules(design, inputs):
        raise InputError(
            *(Finding(Mark(file), (), f"breaks a rule of the case, {one}", FIXES[one.check]) for one in failures)
        )
    return design


def _with_connections(design: xr.Dataset, request: Request) -> xr.Dataset:
    """Return the design with the paid connections that it leaves open chosen once, for the values as written."""
    inputs, gate = request.inputs, design["gate"]
    if not uses(inputs).connection_costs or not (is_open := gate.isnull() & _is_paid(inputs)).any():
        return design
    result = find_design(request.aside().with_goal(design=design_of(design))).result
    return design.assign(gate=gate.where(~is_open, 1.0 if result is None else result["gate"]))


def _is_paid(inputs: xr.Dataset) -> xr.DataArray:
    is_paid = (inputs["connection_cost"] > 0) & inputs["import_allowed"]
    return is_paid.any(set(is_paid.dims) - {"imports", "region"})
