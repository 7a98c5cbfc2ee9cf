"""A rule that was corrected after a release."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import xarray as xr
import yaml


@dataclass(frozen=True)
class Correction:
    """A corrected rule, and how to tell the stored results that it touches."""

    name: str
    """The word under which a result lists it."""
    change: str
    """The rule and what was done before it, in a planner's words."""
    touches: Callable[[xr.Dataset], bool]
    """It returns whether the rule can change a design or an evaluation that was stored without it.

    It may read variables that a result lacks, since the resulting error counts as False.
    """
    checks: tuple[str, ...] = ()
    """The audit's checks that such a result may fail for this reason."""

    def __str__(self) -> str:
        return f"A rule was corrected after this result was stored. {self.change} Solve the case again."


def written_case(result: xr.Dataset) -> dict[str, Any]:
    """Return the case as it was written, without its variants."""
    case = yaml.load(result.attrs["case"], yaml.BaseLoader)
    return {section: entry for section, entry in dict(case).items() if section != "variants"}
