"""A design that the user gives, as a result or in YAML, checked against the case that is to run it."""

from pathlib import Path

import xarray as xr

from uie_cli.case.design_file import read_design
from uie_cli.case.errors import Finding, InputError, Mark, file_error
from uie_cli.planning.held import broken_rules, design_of, fitted, lacking
from uie_cli.results.files import read_result


def given_design(source: Path | xr.Dataset, inputs: xr.Dataset) -> xr.Dataset:
    """Return the design fitted to the case, with the name of its own objective if it is known. Raises InputError."""
    file, made_for = source if isinstance(source, Path) else Path("the design"), ""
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
    return design.assign_attrs(made_for=made_for)
