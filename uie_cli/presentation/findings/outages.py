"""What the outage states leave out."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.registry import get_or, has
from uie_cli.registry.units import unit_text
from uie_cli.results.formatting import number
from uie_cli.results.reading.outages import unserved_if_left_out
from uie_cli.results.reading.view import View

NEGLIGIBLE_PROBABILITY = 1e-6


def states_left_out(result: xr.Dataset) -> Iterator[Finding]:
    """Say how likely the states with several outages are, which are not run, and what they may leave unserved."""
    probability = float(get_or(result, "probability_left_out", xr.DataArray(0)).max())
    if probability > NEGLIGIBLE_PROBABILITY:
        in_worst_year = float(unserved_if_left_out(View(result)).sum(axis=0).max())
        allowance = ", which the limit allows for" if has(result, "unserved_reserve") else ""
        text = (
            f"States with several outages and a probability of {100 * probability:.2g} % are not run, and not priced. "
            f"At worst they leave {number(in_worst_year)} {unit_text(result.attrs, 'energy')} a year unserved"
            f"{allowance}."
        )
        yield Finding(Topic.OUTAGES, Level.INFO, text)
