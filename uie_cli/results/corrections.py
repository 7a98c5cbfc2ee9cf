"""The rules that were corrected after a release, and which of them touch a stored result.

A result names the corrections that it was made with. To add one, append it to `CORRECTIONS`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.results.audit import Failure
from uie_cli.results.finance import finance
from uie_cli.results.stack import members

DAMAGE = (KeyError, ValueError, TypeError, IndexError)
"""What a damaged file raises. The audit reports that."""


@dataclass(frozen=True)
class Correction:
    name: str
    change: str
    """What holds now and what was done before, in a planner's words."""
    touches: Callable[[xr.Dataset], bool]
    """Whether it can change one design or evaluation that was stored without it."""
    checks: tuple[str, ...] = ()
    """The audit's checks that such a result may fail for this reason."""

    def __str__(self) -> str:
        return f"A rule was corrected after this result was stored. {self.change} Solve the case again."


def _pays_back_otherwise(result: xr.Dataset) -> bool:
    """Whether a stored payback follows from the yearly sums of the cash flow, and differs from today's."""
    worth, today = (1 + float(result["discount_rate"])) ** -result["elapsed"].values.astype(float), finance(result)
    for suffix in ("", "_over_reference") if "reference_cost" in result else ("",):
        balance, before = np.cumsum(result[f"cash_flow{suffix}"].values * worth), 0.0
        if len(in_debt := np.flatnonzero(balance < 0)):
            last = in_debt[-1]
            before = last - balance[last] / np.diff(balance, append=np.nan)[last]
        is_before, is_today = np.isclose(
            result[f"payback{suffix}"], [before, today[f"payback{suffix}"]], equal_nan=True
        )
        if is_before and not is_today:
            return True
    return False


CORRECTIONS = [
    Correction(
        "payback",
        "The payback counts income as it comes in through each year. Before, it counted a year's income and "
        "investments on the day on which they are discounted, which could make it a year too short.",
        _pays_back_otherwise,
        ("finance",),
    ),
]


def corrections_since(dataset: xr.Dataset) -> list[Correction]:
    """Return the corrections that a file lacks and that touch any of its results."""
    try:
        results = list(members(dataset).values())
    except DAMAGE:
        return []
    return [correction for correction in CORRECTIONS if any(_is_due(correction, one) for one in results)]


def _is_due(correction: Correction, result: xr.Dataset) -> bool:
    try:
        with np.errstate(all="ignore"):
            return correction.name not in str(result.attrs.get("corrections", "")).split() and correction.touches(
                result
            )
    except DAMAGE:
        return False


def unexplained(failures: Iterable[Failure], corrections: Iterable[Correction]) -> list[Failure]:
    """Return the failures that none of the corrections accounts for."""
    excused = {check for correction in corrections for check in correction.checks}
    return [failure for failure in failures if failure.check not in excused]
