"""A stored figure beside what it should be."""

from typing import Any

import numpy as np

from uie_cli.results.reading.view import Misses, View


def same(view: View, name: str, expected: Any, typical: Any = 0) -> Misses:
    """Compare a variable with its expected numbers or words. NaN matches only NaN.

    A number near zero is judged against `typical`.
    """
    dims = " ".join(map(str, view.result[name].dims))
    stored, expected = np.broadcast_arrays(view(name, dims), np.asarray(expected))
    if stored.dtype.kind in "OU":
        yield from same_words(name, ", ".join(map(str, stored.flat)), ", ".join(map(str, expected.flat)))
    else:
        is_absent = np.isnan(stored.astype(float)) & np.isnan(expected.astype(float))
        # An infinite `typical` would excuse anything.
        typical = np.where(np.isfinite(typical), typical, 0)
        yield from view.equal(name, dims, np.where(is_absent, 0, stored), np.where(is_absent, 0, expected), typical)


def same_words(name: str, stored: object, expected: object) -> Misses:
    """Compare a text with the one that is expected."""
    if stored != expected:
        yield f"{name}: '{stored}' should be '{expected}'"
