"""Which results differ by less than their gaps, so that their order is not proven."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

EXACT = 1e-6
"""A gap up to this is the solver's tolerance."""
MOST_PAIRS = 3
UNSETTLED = "so it is not proven which is better. A smaller --gap settles it."
PROOF = ("minimize", "objective", "bound", "gap")


def are_within_gaps(first: xr.Dataset, second: xr.Dataset) -> bool:
    """Return whether the worse of two results could, within its gap, turn out to be the better one."""
    # Two weighted sums are the same objective only with the same weights.
    if first["minimize"].item() == "weighted" and not first["weights"].equals(second["weights"]):
        return False
    return bool(_close(*(np.array([first[name].item(), second[name].item()]) for name in PROOF))[0, 1])


def close_runs(sweep: xr.Dataset) -> NDArray[np.bool_]:
    """Return for any two runs of a sweep whether they are within their gaps."""
    return _close(*(sweep[name].values for name in PROOF))


def close_runs_in_words(sweep: xr.Dataset, names: Sequence[str]) -> str:
    """Return a sentence that names the first few pairs of runs within their gaps, or none if there is no such pair."""
    pairs = np.argwhere(np.triu(close_runs(sweep)))
    if not len(pairs):
        return ""
    named = "; ".join(f"{names[first]} and {names[second]}" for first, second in pairs[:MOST_PAIRS])
    if len(pairs) > MOST_PAIRS:
        return f"{len(pairs):,} pairs of runs, such as {named}, differ by less than their gaps, {UNSETTLED}"
    return f"Runs {named} differ by less than their gaps, {UNSETTLED}"


def _close(minimized: NDArray, objective: NDArray, bound: NDArray, gap: NDArray) -> NDArray[np.bool_]:
    """Compare each result with each. One with neither a bound nor a gap, such as a dispatch, has no room."""
    with np.errstate(invalid="ignore"):
        # A gap may stand without a bound, where it is that of a reduced problem. At an objective of 0 it is infinite.
        room = np.where(np.isfinite(gap), gap * abs(objective), objective - bound)
    room = np.where(np.isfinite(room) & (gap > EXACT), room, 0)
    behind = objective[:, None] - objective
    may_overtake = (behind >= 0) & (behind < room[:, None]) & (minimized[:, None] == minimized)
    np.fill_diagonal(may_overtake, False)
    return may_overtake | may_overtake.T
