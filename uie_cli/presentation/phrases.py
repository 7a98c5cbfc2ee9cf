"""The parts of sentences that many findings and tables share."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.registry import has_attribute
from uie_cli.results.formatting import number, rounded


def figure(result: xr.Dataset, value: float) -> str:
    """Write a number in full or, in a result that is made ready for the report, with its `digits`."""
    return rounded(value, result.attrs["digits"]) if has_attribute(result, "digits") else number(value)


def with_unit(text: str, unit: str) -> str:
    """Put a unit behind a figure. A pure number has the unit '1', which is left out."""
    return text if unit == "1" else f"{text} {unit}"


def amount(result: xr.Dataset, name: str) -> str:
    """Write the single figure in the variable `name` with its unit."""
    return with_unit(figure(result, result[name].item()), result[name].attrs.get("units", "1"))


def value_range(values: NDArray) -> str:
    """Write the finite ones of the values as 'least to most', as one figure if these read alike, or as a dash."""
    values = values[np.isfinite(values)]
    if not values.size:
        return "-"
    least = number(values.min())
    most = number(values.max())
    return least if least == most else f"{least} to {most}"


def counted(count: int, noun: str) -> str:
    """Write a count with a noun that takes an s in the plural."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def horizon(dataset: xr.Dataset) -> str:
    """Write the calendar years that a case spans."""
    if int(dataset["year_span"].sum()) == 1:
        return "one year"
    last = int(dataset["year"][-1] + dataset["year_span"][-1]) - 1
    return f"{int(dataset['year'][0])} to {last}"


def in_last_year(result: xr.Dataset) -> str:
    """Return an ending for a title such as ' in 2040', or none if the case has one model year."""
    return f" in {result['year'].values[-1]}" if result.sizes["year"] > 1 else ""


def averaged_over_years(dataset: xr.Dataset) -> str:
    """Return an ending for the title of mean capacities, or none if the case has one model year."""
    return ", averaged over the years" if dataset.sizes["year"] > 1 else ""


def fading_output(result: xr.Dataset) -> str:
    """Say that the first model year runs on the mean of a fading output, or nothing if it does not."""
    first = int(result["year"][0])
    span = int(result["year_span"][0])
    if has_attribute(result, "fading") and span > 1:
        return f"with fading output at its mean over {first} to {first + span - 1}"
    return ""
