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
from uie_cli.planning.same_pipes import with_same_pipes
from uie_cli.registry import has, has_attribute
from uie_cli.results.dataset.files import read_result
from uie_cli.results.reading.design import works
from uie_cli.results.reading.view import View

FIXES = {
    "capacity": "Change the design, or the asset's capex, regions, lead_time, or limits on capacity and building.",
    "whole_units": "Give a multiple of the asset's unit_size, or at most max_units of its sizes.",
    "retirement": "Change the design, or the asset's retire_early or replaces.",
    "space": "Build less, or give the region more space.",
    "zones": "Give the buildings of each area one kind of supply, or write 'decide_by: building'.",
    "renovations": "Change the design, or the renovation's regions, or limits.renovation_rate.",
    "pace": "Spread the network over more years, or raise its max_trench or max_connections.",
}
"""What a user can do about a design that fails each check of the audit."""
LIMITS_ON_BUILDING = {"max_build", "group_max_build", "max_trench", "max_connections", "max_renovations"}


def is_yaml(file: Path) -> bool:
    """Return whether a design's file is YAML, and not a result."""
    return file.suffix.lower() in (".yaml", ".yml")


def given_design(source: Path | xr.Dataset, request: Request, name: Path = Path("the design")) -> xr.Dataset:
    """Return a design fitted to the request's case. Raises InputError if it does not fit.

    `source` is a YAML file, a result's file or a result, which errors then call `name`. The design's attribute
    `made_for` is the objective that it was made for, or "" if that is not known.
    """
    file = source if isinstance(source, Path) else name
    inputs = request.inputs
    made_for = ""
    if isinstance(source, Path) and is_yaml(source):
        design = read_design(source, inputs)
    else:
        result = read_result(source) if isinstance(source, Path) else source
        design = _design_in_result(result, inputs, file)
        if has(result, "minimize"):
            made_for = result["minimize"].item()
    design = _fitted_and_checked(design, inputs, file)
    return _with_connections(design, request).assign_attrs(made_for=made_for)


def _design_in_result(result: xr.Dataset, inputs: xr.Dataset, file: Path) -> xr.Dataset:
    """Return a result's one design. Raises InputError for `file` if the case has other units or lacks a part of it."""
    if has_attribute(result, "members"):
        raise file_error(file, "holds many designs", "Take one out with 'uie extract'.")
    if result.attrs["power_unit"] != inputs.attrs["power_unit"]:
        raise file_error(file, "is in another unit of power than the case", "Solve the case again.")
    design = design_of(with_same_pipes(result, inputs))
    if missing := lacking(design, inputs):
        named = "; ".join(f"{kind} {labels}" for kind, labels in missing.items())
        message = f"builds an asset, or in a place or year, that the case lacks ({named})"
        raise file_error(file, message, "Give the case that it is for.")
    return design


def existing_plant(inputs: xr.Dataset) -> xr.Dataset:
    """Return the design that builds nothing, fitted to the case. Raises InputError if the case forbids that."""
    return _fitted_and_checked(empty_design(inputs), inputs, Path("the existing plant")).assign_attrs(made_for="")


def in_year_of(result: xr.Dataset, inputs: xr.Dataset, file: Path) -> xr.Dataset:
    """Return a result's design for a case of one model year, as if it were all built in that year.

    A design for one model year moves to any year. Of a pathway, it is what stands in the case's year. Raises
    InputError for `file` if the pathway does not cover that year. For any other case, the result stays as it is.
    """
    if (
        inputs.sizes["year"] > 1
        or has_attribute(result, "members")
        or result.indexes["year"].equals(inputs.indexes["year"])
    ):
        return result
    year = inputs["year"].item()
    model_years = result["year"].values
    end = model_years[-1] + int(result["year_span"][-1])
    if len(model_years) > 1 and not model_years[0] <= year < end:
        message = f"is a pathway from {model_years[0]} to {end - 1}, but the case is for {year}"
        raise file_error(file, message, "Set 'time.years' to the year that is to be run.")
    position = max(int(np.searchsorted(model_years, year, side="right")) - 1, 0)
    asset_works = works(View(result))[..., position]  # by asset and the year in which it was built
    store_works = asset_works[result.indexes["asset"].get_indexer(result.indexes["store"])]
    result = with_same_pipes(result, inputs)
    design = design_of(result).isel(year=[position])
    for name, is_working in (("built", asset_works), ("built_energy", store_works)):
        standing = np.einsum("apv,av->ap", result[name].values, is_working)  # asset, place, vintage
        design[name] = design[name].copy(data=standing[..., None])
    if has(result, "minimize"):
        design = design.assign(minimize=result["minimize"])
    return design.assign_coords(year=[year])


def as_standing(inputs: xr.Dataset) -> xr.Dataset:
    """Return inputs of one model year without the rules on when and how fast to build, since the plant stands."""
    if inputs.sizes["year"] > 1:
        return inputs
    unlimited = {name: xr.full_like(inputs[name], np.inf) for name in LIMITS_ON_BUILDING & set(inputs)}
    return inputs.assign(unlimited).assign(lead_time=xr.zeros_like(inputs["lead_time"]))


def _fitted_and_checked(design: xr.Dataset, inputs: xr.Dataset, file: Path) -> xr.Dataset:
    """Return a design over the case's labels. Raises InputError for `file` with each rule that it breaks."""
    design = fitted(design, inputs)
    findings = [
        Finding(Mark(file), (), f"breaks a rule of the case, {failure}", FIXES[failure.check])
        for failure in broken_rules(design, inputs)
    ]
    if findings:
        raise InputError(*findings)
    return design


def _with_connections(design: xr.Dataset, request: Request) -> xr.Dataset:
    """Return the design with the paid connections that it leaves open chosen once, for the values as written."""
    if not uses(request.inputs).connection_costs:
        return design
    gate = design["gate"]
    is_undecided = gate.isnull() & _is_paid_connection(request.inputs)
    if not is_undecided.any():
        return design
    result = find_design(request.aside().with_goal(design=design_of(design))).result
    chosen = 1.0 if result is None else result["gate"]
    return design.assign(gate=gate.where(~is_undecided, chosen))


def _is_paid_connection(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by import and region, whether a connection is allowed and has a fixed charge in any year."""
    is_paid = (inputs["connection_cost"] > 0) & inputs["import_allowed"]
    return is_paid.any(set(is_paid.dims) - {"imports", "region"})
