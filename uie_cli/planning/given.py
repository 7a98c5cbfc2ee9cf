"""A design that is given, by a result or in YAML, fitted to a case and checked against its rules."""

from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.case.design_file import read_design
from uie_cli.case.errors import Finding, InputError, Mark, file_error
from uie_cli.planning.goal import design_of
from uie_cli.results.audit import Failure, audit
from uie_cli.results.audit.design import works
from uie_cli.results.audit.view import View
from uie_cli.results.files import read_result

RULES = ("capacity", "whole_units", "retirement", "space")


def given_design(source: Path | xr.Dataset, inputs: xr.Dataset) -> xr.Dataset:
    """Raises InputError."""
    file = source if isinstance(source, Path) else Path("the design")
    if isinstance(source, Path) and source.suffix.lower() in (".yaml", ".yml"):
        design = read_design(source, inputs)
    else:
        result = read_result(source) if isinstance(source, Path) else source
        if "members" in result.attrs:
            raise file_error(file, "holds many designs", "Take one out with 'uie extract'.")
        if result.attrs["power_unit"] != inputs.attrs["power_unit"]:
            raise file_error(file, "is in another unit of power than the case", "Solve the case again.")
        whole = design_of(result).drop_attrs()
        design = whole.reindex({dim: inputs[dim] for dim in whole.dims}, fill_value=0)
        if design["built"].sum() < whole["built"].sum() * (1 - 1e-9):
            raise file_error(
                file, "builds an asset, or in a place or year, that the case lacks", "Give the case that it is for."
            )
    design = with_capacities(design, inputs)
    if failures := broken_rules(design, inputs):
        raise InputError(
            *(
                Finding(Mark(file), (), f"breaks a rule of the case, {failure}", "Mend one of the two.")
                for failure in failures
            )
        )
    return design


def with_capacities(design: xr.Dataset, inputs: xr.Dataset) -> xr.Dataset:
    """The design with what then stands in each year."""
    view, slots, tanks = View(inputs), ("asset", "place", "year"), ("store", "region", "year")
    if "retire_early" in inputs and "retired" not in design:
        design = design.assign(retired=0 * design["built"])
    design = design if "retire_early" in inputs else design.drop_vars("retired", errors="ignore")
    working, stores = works(view), view.pointer("store", "store", "asset")
    built = design["built"].values
    capacity = (
        view("existing", " ".join(slots))
        + np.einsum("apv,avy->apy", built, working)
        - np.asarray(design.get("retired", 0))
    )
    duration, regions = view("duration", " ".join(tanks)), inputs.sizes["region"]
    added = np.where(duration > 0, duration * built[stores, :regions], design["built_energy"].values)
    own = view("existing_energy", " ".join(tanks)) + np.einsum("srv,svy->sry", added, working[stores])
    energy = np.where(duration > 0, duration * capacity[stores, :regions], own)
    return design.assign(capacity=(slots, capacity), built_energy=(tanks, added), energy_capacity=(tanks, energy))


def broken_rules(design: xr.Dataset, inputs: xr.Dataset) -> list[Failure]:
    return audit(inputs.assign(design), RULES)
