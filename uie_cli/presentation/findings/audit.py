"""What the audit of a stored result found."""

from collections.abc import Iterator

import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.results.dataset.corrections import corrections_since


def audit_warnings(dataset: xr.Dataset, has_failures: bool) -> Iterator[Finding]:
    """Warn if a result fails its audit, and of each rule that was corrected after it was solved."""
    if has_failures:
        yield Finding(Topic.AUDIT, Level.FAILURE, "This result FAILS its audit. Do not rely on it.")
    for correction in corrections_since(dataset):
        yield Finding(Topic.AUDIT, Level.WARNING, str(correction))


def audit_outcome(has_failures: bool) -> Finding:
    """Say what the audit does and found, as an introduction to the table of its checks."""
    outcome = "these faults" if has_failures else "no fault"
    text = (
        f"The audit of the stored figures found {outcome}. It works the balances, the limits and the money out again "
        f"with code of its own. The table says which of its checks only notice a changed file."
    )
    return Finding(Topic.AUDIT, Level.FAILURE if has_failures else Level.GOOD, text)
