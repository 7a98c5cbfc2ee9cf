"""The rules that were corrected after a release, and which of them touch a stored result.

A result names the corrections that it was made with. To add one, append it to the list in the file of its subject.
"""

from collections.abc import Iterable

import numpy as np
import xarray as xr
import yaml

from uie_cli.registry import attribute
from uie_cli.results.audit import Failure
from uie_cli.results.dataset.corrections import figures, maps, money, reading, rules, tariffs
from uie_cli.results.dataset.corrections.correction import Correction
from uie_cli.results.dataset.stack import members

CORRECTIONS = [
    *rules.CORRECTIONS,
    *money.CORRECTIONS,
    *tariffs.CORRECTIONS,
    *figures.CORRECTIONS,
    *reading.CORRECTIONS,
    *maps.CORRECTIONS,
]
DAMAGE = (KeyError, ValueError, TypeError, IndexError, AttributeError, RecursionError, yaml.YAMLError)
"""The errors that mean a correction does not apply. The file lacks that feature, or the audit reports damage."""


def corrections_since(dataset: xr.Dataset) -> list[Correction]:
    """Return the corrections that a file lacks and that touch any of its results."""
    try:
        results = list(members(dataset).values())
    except DAMAGE:
        return []
    return [correction for correction in CORRECTIONS if any(_is_due(correction, result) for result in results)]


def _is_due(correction: Correction, result: xr.Dataset) -> bool:
    """Return whether a result was made without a correction that can change it."""
    if correction.name in str(attribute(result, "corrections")).split():
        return False
    try:
        with np.errstate(all="ignore"):
            return correction.touches(result)
    except DAMAGE:
        return False


def unexplained(failures: Iterable[Failure], corrections: Iterable[Correction]) -> list[Failure]:
    """Return the failures that none of the corrections accounts for."""
    excused = {check for correction in corrections for check in correction.checks}
    return [failure for failure in failures if failure.check not in excused]
