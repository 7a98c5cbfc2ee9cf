"""A design that the user gives, as a result or in YAML, checked against the case that is to run it."""

from pathlib import Path

import xarray as xr

from uie_cli.case.design_file import read_design
from uie_cli.case.errors import Finding, InputError, Mark, file_error
from uie_cli.case.features import uses
from uie_cli.planning.design import find_design
from uie_cli.planning.goal import Request
from uie_cli.planning.held import broken_rules, design_of, fitted, lacking
from uie_cli.results.files import read_result


def given_design(source: Path | xr.Dataset, request: Request) -> xr.Dataset:
    """Return the design fitted to the case, with the name of its own objective if it is known. Raises InputError."""
    file, made_for = source if isinstance(source, Path) else Path("the design"), ""
    inputs = request.inputs
    if isinstance(source, Path) and source.suffix.lower() in (".yaml", ".yml"):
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
    design = fitted(design, inputs)
    if failures := broken_rules(design, inputs):
        fix = "Mend one of the two."
        raise InputError(*(Finding(Mark(file), (), f"breaks a rule of the case, {one}", fix) for one in failures))
    return _with_connections(design, request).assign_attrs(made_for=made_for)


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
