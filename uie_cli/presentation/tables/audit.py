"""The checks of the audit, and their verdicts."""

from collections.abc import Sequence

import xarray as xr

from uie_cli.presentation.table import Table, text_column
from uie_cli.results.audit import Failure
from uie_cli.results.verify import check_kinds


def audit_table(dataset: xr.Dataset, failures: Sequence[Failure]) -> Table:
    """List each check with the messages of its failures, and how independent it is of the code that it checks."""
    rows = []
    for check, kind in check_kinds(dataset).items():
        messages = [failure.message for failure in failures if failure.check == check]
        rows.append([check, "; ".join(messages) or "passed", kind])
    return Table("The audit's checks", [text_column("Check"), text_column("Verdict"), text_column("Kind")], rows)
