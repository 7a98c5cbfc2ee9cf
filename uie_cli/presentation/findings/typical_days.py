"""How well typical days stand for the year."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.registry import get_or
from uie_cli.results.formatting import number

UNTYPICAL = 0.05
"""The share of the objective by which the year must be worse than its typical days for a warning."""


def untypical_year(result: xr.Dataset) -> Iterator[Finding]:
    """Warn if the design does much worse in the year than on its typical days, and is not proven to be good."""
    in_year = result["objective"].item()
    on_days = float(get_or(result, "typical_objective", np.inf))
    if in_year - on_days > UNTYPICAL * abs(in_year) and result["gap"] > UNTYPICAL:
        text = (
            f"The whole year comes to {number(in_year)}, where the typical days promised {number(on_days)}, so a "
            f"design made on the year may be much better. Raise 'time.typical_days', or remove it."
        )
        yield Finding(Topic.REDUCED_TIME, Level.WARNING, text)
