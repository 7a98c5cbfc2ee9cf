"""Which results differ by less than their gaps, so that their order is not proven."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

EXACT = 1e-6
"""A gap up to this is the solver's tolerance."""
PROOF = ("minimize", "objective", "bound", "gap")


def are_within_gaps(first: xr.Dataset, second: xr.Dataset) -> bool:
    """Return whether the worse of two results could, within its gap, turn out to be the better one."""
    # Two weighted sums are the same objective only with the same weights.
    if first["minimize"].item() == "weighted" and not first["weights"].equals(second["weights"]):
        return False
    proofs = [np.array([first[name].item(), second[name].item()]) for name in PROOF]
    return bool(_are_close(*proofs)[0, 1])


def close_runs(sweep: xr.Dataset) -> NDArray[np.bool_]:
    """Return, over (run, run), whether two runs of a sweep are within their gaps."""
    return _are_close(*(sweep[name].values for name in PROOF))


def _are_close(minimized: NDArray, objective: NDArray, bound: NDArray, gap: NDArray) -> NDArray[np.bool_]:
    """Return, over (result, result), whether the worse of two could improve enough to overtake the better.

    Each argument has a value for each result. One with neither a bound nor a gap, such as a dispatch, cannot improve.
    """
    with np.errstate(invalid="ignore"):
        # A gap may stand without a bound, where it is that of a reduced problem. At an objective of 0 it is infinite.
        possible_gain = np.where(np.isfinite(gap), gap * abs(objective), objective - bound)
    possible_gain = np.where(np.isfinite(possible_gain) & (gap > EXACT), possible_gain, 0)
    behind = objective[:, None] - objective
    has_same_goal = minimized[:, None] == minimized
    may_overtake = (behind >= 0) & (behind < possible_gain[:, None]) & has_same_goal
    np.fill_diagonal(may_overtake, False)
    return may_overtake | may_overtake.T
