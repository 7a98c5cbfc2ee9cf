"""Inputs and an answer, joined into a result that stands alone."""

from importlib.metadata import version
from typing import Any

import xarray as xr

from uie_cli import __version__
from uie_cli.case.derived.year import without_year
from uie_cli.registry import Entry, Trait, declared, entry_of, has
from uie_cli.registry.results import LAYOUT, RESULT_FORMAT
from uie_cli.registry.units import unit_text
from uie_cli.results.dataset.corrections import CORRECTIONS


def make_result(inputs: xr.Dataset, answer: dict[str, Any]) -> xr.Dataset:
    """Join the inputs and an answer into a result. Raises UndeclaredName for a variable that the registry lacks.

    Args:
        inputs: The inputs that were solved. They get the attribute `role: input`.
        answer: The variables of the result by name, as `extended` takes them.
    """
    inputs = without_year(inputs)
    variables = {
        declared(str(name)): array.assign_attrs(role="input").variable for name, array in inputs.data_vars.items()
    }
    attrs = {
        "result_format": RESULT_FORMAT,
        "uie_version": __version__,
        "corrections": " ".join(correction.name for correction in CORRECTIONS),
        "linopy_version": version("linopy"),
        "highspy_version": version("highspy"),
        "xarray_version": version("xarray"),
    }
    return extended(xr.Dataset(variables, inputs.coords, attrs | inputs.attrs), **answer)


def extended(result: xr.Dataset, **answer: Any) -> xr.Dataset:
    """Return the result with further variables, or with new values for some. Raises UndeclaredName.

    Each gets its meaning, its unit and the order of its dimensions from the registry, and its labels in the result's
    order.

    Args:
        result: A result, which stays as it is.
        answer: Each variable as anything that xarray takes for one: a number, a text, (dims, values) or an array.
    """
    added = xr.Dataset(answer)
    added = added.reindex({dim: result.indexes[dim] for dim in added.indexes if dim in result.indexes})
    minimized = _minimized_account(added if "minimize" in added else result)
    variables = {name: result.variables[name] for name in result.data_vars}
    for name in answer:
        entry = entry_of(name)
        variable = added.variables[name].transpose(*entry.dims.split(), missing_dims="ignore")
        variable.attrs = {"long_name": entry.meaning.replace("`", "")}
        if variable.dtype.kind == "f":
            unit = minimized.unit if minimized and Trait.OBJECTIVE_UNIT in entry.traits else entry.unit
            variable.attrs["units"] = unit_text(result.attrs, unit)
        variables[name] = variable
    coords = {dim: added[dim].variable for dim in added.indexes}
    return xr.Dataset(variables, {**coords, **result.coords.variables}, result.attrs)


def _minimized_account(dataset: xr.Dataset) -> Entry | None:
    """Return the entry of the one figure that a dataset's `minimize` names, with or without a minus, if it does."""
    if not has(dataset, "minimize"):
        return None
    return LAYOUT.get(dataset["minimize"].item().lstrip("-"))
