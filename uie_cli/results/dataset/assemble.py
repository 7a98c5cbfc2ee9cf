"""Inputs and an answer, joined into a result that stands alone."""

from importlib.metadata import version
from typing import Any

import xarray as xr

from uie_cli import __version__
from uie_cli.case.derived.year import without_year
from uie_cli.registry.results import LAYOUT, RESULT_FORMAT, SAMPLED
from uie_cli.registry.units import unit_text
from uie_cli.results.dataset.corrections import CORRECTIONS


def make_result(inputs: xr.Dataset, answer: dict[str, Any]) -> xr.Dataset:
    """Join the inputs and an `answer` of the layout's entries into a result, with labels in the inputs' order."""
    inputs = without_year(inputs)
    variables = {name: array.assign_attrs(role="input").variable for name, array in inputs.data_vars.items()}
    attrs = {"result_format": RESULT_FORMAT, "uie_version": __version__}
    attrs["corrections"] = " ".join(correction.name for correction in CORRECTIONS)
    attrs |= {f"{package}_version": version(package) for package in ("linopy", "highspy", "xarray")}
    return extended(xr.Dataset(variables, inputs.coords, attrs | inputs.attrs), **answer)


def extended(result: xr.Dataset, **answer: Any) -> xr.Dataset:
    """Return the result with further entries of the layout, or with new values for some."""
    found = xr.Dataset(answer)
    found = found.reindex({dim: result.indexes[dim] for dim in found.indexes if dim in result.indexes})
    minimized = found["minimize"] if "minimize" in found else result.get("minimize", xr.DataArray(""))
    objective = LAYOUT.get(minimized.item().lstrip("-"))
    variables = {}
    for name in answer:
        entry = LAYOUT.get(name) or SAMPLED[name]
        variables[name] = found.variables[name].transpose(*entry.dims.split(), missing_dims="ignore")
        variables[name].attrs = {"long_name": entry.meaning.replace("`", "")}
        if variables[name].dtype.kind == "f":
            variables[name].attrs["units"] = unit_text(
                result.attrs, (objective or entry).unit if is_like_objective(name) else entry.unit
            )
    coords = {**{dim: found[dim].variable for dim in found.indexes}, **result.coords}
    return xr.Dataset({name: result.variables[name] for name in result.data_vars} | variables, coords, result.attrs)


def is_like_objective(name: str) -> bool:
    """Return whether an entry of the layout has the unit of whatever was minimised."""
    return name.endswith(("objective", "bound", "_expected")) or name.startswith("value_")
